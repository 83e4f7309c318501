"""A simulated operator who knows the truth, and answers only about the place that is asked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from muapt.engine.analysis.accuracy.comparison import TOLERANCE_S
from muapt.engine.model import Decomposition, Firings, Member
from muapt.engine.readers.annotations.annotation import Annotation
from muapt.engine.review import Remedy
from muapt.engine.session.reviewer import Reviewer

from ..support.scoring import RecordScore

SEEN_S = 0.001  # on each side of the cursor, besides the firings that the query and remedy name


@dataclass(frozen=True)
class ReviewAnswer:
    kind: str  # of the doubt
    was_wrong: bool  # the place held an error
    remedy_right: bool  # the proposal was the truth, even if that is to change nothing
    listed: bool  # the truth was one of the candidates, or what was there


def errors(score: RecordScore, *, scored_only: bool) -> tuple[int, int]:
    """Return the hits, and the missed and false firings. A scored unit without a partner counts."""
    unpaired = score.comparison.only_a.items()
    lost = sum(count for unit, count in unpaired if unit not in score.reference.unscored)
    pairs = score.scored_pairs if scored_only else score.comparison.pairs
    return sum(p.hits for p in pairs), sum(p.missed + p.extra for p in pairs) + lost


def is_wrong(remedy: Remedy, score: RecordScore) -> bool:
    """Tell whether the firings that a local doubt's remedy asks about differ from the truth."""
    return not _agree(remedy.members, _true_members(remedy, remedy.members, score))


def answer(reviewer: Reviewer, remedy: Remedy, score: RecordScore) -> ReviewAnswer:
    """Accept the remedy if it is right, or keep what is right, or else give the true firings."""
    if not remedy.doubt.is_local:
        return _answer_train(reviewer, remedy, score)
    assert remedy.proposed is not None
    truth = _true_members(remedy, remedy.members, score)
    kind, was_wrong = remedy.doubt.kind, is_wrong(remedy, score)
    if _agree(remedy.proposed.members, truth):
        reviewer.accept(remedy)
        return ReviewAnswer(kind, was_wrong, True, True)
    if not was_wrong:
        reviewer.keep(remedy)
        return ReviewAnswer(kind, False, False, True)
    listed = next((each for each in remedy.candidates if _agree(each.members, truth)), None)
    reviewer.accept(remedy, listed or replace(remedy.proposed, members=tuple(truth)))
    return ReviewAnswer(kind, True, False, listed is not None)


def _answer_train(reviewer: Reviewer, remedy: Remedy, score: RecordScore) -> ReviewAnswer:
    better = remedy.outcome is not None and _all_errors(
        score.reference, remedy.outcome
    ) < _all_errors(score.reference, remedy.basis)
    (reviewer.accept if better else reviewer.keep)(remedy)
    return ReviewAnswer(remedy.doubt.kind, better, better or not remedy.action, True)


def _all_errors(reference: Annotation, decomposition: Decomposition) -> int:
    hits = errors(RecordScore(reference, decomposition.firings), scored_only=False)[0]
    return len(reference.firings) + len(decomposition.firings) - 2 * hits


def _true_members(remedy: Remedy, present: Sequence[Member], score: RecordScore) -> list[Member]:
    """Return the true firings at the cursor and near those named, except ones already found."""
    assert remedy.proposed is not None
    named = [*present, *remedy.proposed.members]
    near = remedy.time_s - 0.02, remedy.time_s + 0.02
    standing = remedy.basis.firings.between(*near).minus(remedy.firings)
    paired = {pair.unit_b for pair in score.comparison.pairs}
    truth = [member for member in present if member.unit not in paired]  # it cannot judge these
    for pair in score.comparison.pairs:
        true: Firings = score.reference.firings.between(*near).of_unit(pair.unit_a)
        seen_s = np.array([remedy.time_s, *(m.time_s for m in named if m.unit == pair.unit_b)])
        for time_s in (true.time_s + pair.lag_s).tolist():
            stands = np.abs(standing.of_unit(pair.unit_b).time_s - time_s) <= TOLERANCE_S
            if np.abs(seen_s - time_s).min() <= SEEN_S and not stands.any():
                truth.append(Member(pair.unit_b, max(time_s, 0.0)))
    return truth


def _agree(members: Sequence[Member], truth: Sequence[Member]) -> bool:
    return len(members) == len(truth) and all(
        any(m.unit == t.unit and abs(m.time_s - t.time_s) <= TOLERANCE_S for m in members)
        for t in truth
    )
