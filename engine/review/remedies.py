"""Working out the remedy for a doubt, and applying it to a decomposition."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..editing import answers
from ..matching.guided.candidates import ask, with_sums
from ..matching.guided.detection import ScanSignal
from ..model import (
    Candidate,
    Decomposition,
    Firings,
    MarkKind,
    Marks,
    Member,
    MuaptError,
    Progress,
    no_progress,
)
from .doubt import Doubt, Remedy
from .refit import NEAR_S, Explanation, Refit, RhythmOf, same_firing, suspect_times_s
from .train_remedies import kept, train_remedy

OFFERED = 6  # sums, besides the single units
CONVINCING_NATS = 12.0  # after a remedy that gains this much, no other place is tried
NEXT_PLACE_NATS = 1.0  # by which a less likely place must do better


def remedy_for(
    signal: ScanSignal,
    decomposition: Decomposition,
    rhythms: RhythmOf,
    doubt: Doubt,
    progress: Progress = no_progress,
) -> Remedy:
    """Return the best remedy. For a local doubt, each suspect time is refitted in turn."""
    if not doubt.is_local:
        return train_remedy(signal, decomposition, doubt, progress)
    pause = partial(progress, 0, "seeking a remedy")
    tried: list[tuple[float, Refit, list[Explanation]]] = []
    for rank, time_s in enumerate(suspect_times_s(signal, decomposition, rhythms, doubt)):
        pause()
        refit = Refit(signal, decomposition, rhythms, time_s)
        nats, sums = _best_mend(doubt, refit, pause)
        nats += rank * NEXT_PLACE_NATS * (nats > 0 or any(each[0] < 0 for each in tried))
        tried.append((nats, refit, sums))
        if nats < -CONVINCING_NATS and sums[0] != refit.present:
            break
    best = min(tried, key=lambda each: (each[2][0] == each[1].present, each[0]))  # a mend first
    pause()
    return _local_remedy(signal, decomposition, doubt, *best, pause)


def reuse_remedy(remedy: Remedy, now: Decomposition) -> Remedy | None:
    """Return the remedy for a later decomposition, or None if something near it has changed."""
    then, times_s = remedy.basis, remedy.doubt.times_s
    if then is now:
        return remedy
    near_s = times_s[0] - NEAR_S, times_s[-1] + NEAR_S
    same = (
        remedy.doubt.is_local
        and (then.settings, then.units) == (now.settings, now.units)
        and then.firings.between(*near_s) == now.firings.between(*near_s)
        and then.marks.between(*near_s) == now.marks.between(*near_s)
    )
    return replace(remedy, basis=now) if same else None


def apply_remedy(
    signal: ScanSignal, remedy: Remedy, candidate: Candidate | None = None
) -> tuple[Decomposition, str]:
    """Return the result of a remedy, or of another candidate for its place, and its label."""
    chosen = candidate or remedy.proposed
    if remedy.preview:
        if chosen is not remedy.proposed:
            raise MuaptError("This doubt is about a whole train. Assign one waveform instead.")
        assert remedy.outcome is not None  # as it has a preview
        return remedy.outcome, remedy.action
    if chosen is remedy.proposed and not remedy.action:
        return keep_as_it_is(remedy)
    assert chosen is not None  # a local remedy always has a proposal
    after = answers.assign(signal, remedy.basis, remedy, chosen, update=False)
    label = remedy.action if chosen is remedy.proposed else f"assign {chosen.label}"
    return mark_answered(after, remedy.doubt), label


def keep_as_it_is(remedy: Remedy) -> tuple[Decomposition, str]:
    """Return the decomposition with the doubted place or unit confirmed, and the edit's label."""
    after, asked = remedy.basis, remedy.firings
    if remedy.doubt.is_local:
        confirmed = Firings.of(asked.time_s, asked.unit, 1.0, True, asked.updated_template)
        marks = after.marks.plus(Marks.of(remedy.time_s, MarkKind.ANSWERED))
        after = replace(after, firings=after.firings.minus(asked).plus(confirmed), marks=marks)
    return mark_answered(after, remedy.doubt), "keep as it is"


def mark_answered(decomposition: Decomposition, doubt: Doubt) -> Decomposition:
    """Record that a doubt was answered, so that it is not asked again if its cause remains."""
    if not doubt.is_local:
        return kept(decomposition, doubt)
    if doubt.is_interval:
        first_s, last_s = doubt.times_s
        own = decomposition.firings.between(first_s - 0.001, last_s + 0.001).of_unit(doubt.unit)
        if len(own) != 2:
            return decomposition
        marks = Marks.of(doubt.time_s, MarkKind.ANSWERED, doubt.unit)
    else:
        marks = Marks.of(doubt.times_s, MarkKind.ANSWERED)
    return replace(decomposition, marks=decomposition.marks.plus(marks))


def _best_mend(
    doubt: Doubt, refit: Refit, pause: Callable[[], object]
) -> tuple[float, list[Explanation]]:
    """Return the cost of the best mend, and the sums to offer with the proposal first.

    Only a credible mend is proposed. A peak that has none is a stranger's, and no error of a train.
    """
    ranked = [(nats, each) for nats, each in refit.ranked(pause) if _answers(doubt, refit, each)]
    mends = [(nats, each) for nats, each in ranked if any(_differences(refit.present, each))]
    least = mends[0][0] if mends and doubt.kind != "residual" else np.inf
    nats, proposed = least, refit.present
    for cost_nats, mend in mends:
        pause()
        if cost_nats < 0 and refit.is_credible(mend):
            nats, proposed = cost_nats, mend
            break
    return nats, [proposed, *(each for _, each in ranked if each != proposed)]


def _answers(doubt: Doubt, refit: Refit, proposed: Explanation) -> bool:
    """Say whether a proposal answers the doubt: it mends what is doubted, or nothing."""
    gone, new = _differences(refit.present, proposed)
    if not (gone or new):
        return True
    if doubt.kind == "residual":  # a rejected unit is not worth a key
        return any(refit.units[each.unit].label != "rejected" for each in (*gone, *new))
    if doubt.kind == "unsure":
        return any(each.unit == doubt.unit for each in gone)
    had, has = (sum(each.unit == doubt.unit for each in side) for side in (gone, new))
    return has > had if doubt.kind == "gap" else has < had


def _differences(present: Explanation, proposed: Explanation) -> tuple[list[Member], list[Member]]:
    """Return the firings that a proposal removes, and those that it adds."""
    return (
        [each for each in present if not any(same_firing(each, other) for other in proposed)],
        [each for each in proposed if not any(same_firing(each, other) for other in present)],
    )


def _local_remedy(
    signal: ScanSignal,
    decomposition: Decomposition,
    doubt: Doubt,
    margin_nats: float,
    refit: Refit,
    sums: list[Explanation],
    pause: Callable[[], object],
) -> Remedy:
    """Return a remedy that asks only about the disputed firings, with the rest subtracted."""
    gone, new = _differences(refit.present, sums[0])
    reach_s = signal.lobe_s(decomposition.settings)
    asked = [each in gone or abs(each.time_s - refit.time_s) <= reach_s for each in refit.present]
    undisputed = [each for each, lifted in zip(refit.present, asked, strict=True) if not lifted]
    offers = [
        [each for each in members if not any(same_firing(each, other) for other in undisputed)]
        for members in sums
        if not _differences(tuple(undisputed), members)[0]
    ]
    query = ask(signal, decomposition, refit.time_s, refit.freed[np.array(asked, bool)])
    pause()
    query = with_sums(signal, decomposition, query, offers[:OFFERED])
    return Remedy(
        **vars(query),
        doubt=doubt,
        proposed=query.candidates[0],
        action=_action_label(gone, new),
        basis=decomposition,
        margin_nats=margin_nats,
    )


def _action_label(gone: Sequence[Member], new: Sequence[Member]) -> str:
    before, after = {each.unit for each in gone}, {each.unit for each in new}
    moved, dropped, added = (
        "+".join(map(str, sorted(units)))
        for units in (before & after, before - after, after - before)
    )
    if dropped and added:
        words = [f"replace {dropped} by {added}"]
    else:
        words = [f"remove {dropped}" if dropped else "", f"add {added}" if added else ""]
    return ", ".join(filter(None, [*words, f"move {moved}" if moved else ""]))
