"""Working out the remedy for a doubt, and applying it to a decomposition."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..editing import answers
from ..editing.previews import split_previews
from ..editing.units import merge_units, split_unit
from ..identity.splitting import SPLIT_NATS
from ..matching.guided.candidates import ask, lifted_query, with_sums
from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.interpolation import centred
from ..model import Candidate, Decomposition, Firings, MarkKind, Marks, Member, MuaptError, Query
from .doubt import Doubt, Remedy
from .refit import NEAR_S, Explanation, Refit, RhythmOf, same_firing, suspect_times_s
from .residual_doubts import with_new_unit

OFFERED = 6  # sums, besides the single units
CONVINCING_NATS = 12.0  # after a remedy that gains this much, no other place is tried
NEXT_PLACE_NATS = 1.0  # by which a less likely place must do better


def remedy_for(
    signal: ScanSignal, decomposition: Decomposition, rhythms: RhythmOf, doubt: Doubt
) -> Remedy:
    """Return the best remedy. For a local doubt, each suspect time is refitted in turn."""
    if not doubt.is_local:
        return _whole_train_remedy(signal, decomposition, doubt)
    best: tuple[float, Refit, list[Explanation]] | None = None
    for rank, time_s in enumerate(suspect_times_s(signal, decomposition, rhythms, doubt)):
        refit = Refit(signal, decomposition, rhythms, time_s)
        ranked = refit.ranked()
        nats = ranked[0][0] + rank * NEXT_PLACE_NATS
        mends = _mends(doubt, refit.present, ranked[0][1])
        if best is None or (mends and nats < best[0]):
            best = nats if mends else 0.0, refit, [members for _, members in ranked]
        if best[0] < -CONVINCING_NATS:
            break
    assert best is not None  # every doubt has a place
    return _local_remedy(signal, decomposition, doubt, *best[1:])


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
    if chosen is not remedy.proposed and not remedy.doubt.is_local:
        raise MuaptError("This doubt is about a whole train. Assign one waveform instead.")
    if chosen is remedy.proposed and not remedy.action:
        return keep_as_it_is(remedy)
    if remedy.outcome is not None:
        return remedy.outcome, remedy.action
    assert chosen is not None  # a local remedy always has a proposal
    after = answers.assign(signal, remedy.basis, remedy, chosen, update=False)
    if chosen is not remedy.proposed:
        return mark_answered(after, remedy.doubt), f"assign {chosen.label}"
    # A remedy may mend another unit's error instead, and then the interval is still in doubt.
    return after if remedy.doubt.is_interval else mark_answered(after, remedy.doubt), remedy.action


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
    if doubt.kind in ("duplicate", "mixed"):
        unit = replace(decomposition.units[doubt.unit], by_operator=True)
        if doubt.kind == "mixed":
            return decomposition.with_unit(replace(unit, unmixed=True))
        distinct_from = (*unit.distinct_from, doubt.other)
        return decomposition.with_unit(replace(unit, distinct_from=distinct_from))
    if doubt.is_interval:
        first_s, last_s = doubt.times_s
        own = decomposition.firings.between(first_s - 0.001, last_s + 0.001).of_unit(doubt.unit)
        if len(own) != 2:
            return decomposition
        marks = Marks.of(doubt.time_s, MarkKind.ANSWERED, doubt.unit)
    else:
        marks = Marks.of(doubt.times_s, MarkKind.ANSWERED)
    return replace(decomposition, marks=decomposition.marks.plus(marks))


def _mends(doubt: Doubt, present: Explanation, proposed: Explanation) -> bool:
    """Say whether a proposal fills the gap, or else removes a firing of the doubted unit."""
    gone, new = _differences(present, proposed)
    return any(each.unit == doubt.unit for each in (new if doubt.kind == "gap" else gone))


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
    refit: Refit,
    sums: list[Explanation],
) -> Remedy:
    """Return a remedy that asks only about the disputed firings, with the rest subtracted."""
    gone, new = _differences(refit.present, sums[0])
    reach_s = signal.lobe_s(decomposition.settings)
    asked = [each in gone or abs(each.time_s - refit.time_s) <= reach_s for each in refit.present]
    undisputed = [each for each, lifted in zip(refit.present, asked, strict=True) if not lifted]
    offers = [
        [each for each in members if not any(same_firing(each, other) for other in undisputed)]
        for members in (sums if gone or new else [refit.present, *sums])
        if not _differences(tuple(undisputed), members)[0]
    ]
    query = ask(signal, decomposition, refit.time_s, refit.freed[np.array(asked, bool)])
    query = with_sums(signal, decomposition, query, offers[:OFFERED])
    return _remedy(query, doubt, query.candidates[0], _action_label(gone, new), decomposition)


def _whole_train_remedy(signal: ScanSignal, decomposition: Decomposition, doubt: Doubt) -> Remedy:
    """Return a remedy that shows a typical potential under the template that it would get."""
    time_s, unit = doubt.time_s, doubt.other or decomposition.next_unit_id
    if doubt.kind == "recurring":
        outcome = with_new_unit(signal, decomposition, np.array(doubt.times_s))
        action = f"make it MU {unit}"
    else:
        try:
            outcome, action = _merge_or_split(signal, decomposition, doubt)
        except MuaptError:  # no two trains can be told apart in it
            query = lifted_query(signal, decomposition, time_s, doubt.unit)
            return _remedy(query, doubt, query.candidate_of(doubt.unit), "", decomposition)
    if doubt.kind == "mixed":
        time_s = float(np.quantile(outcome.train(unit), 0.5, method="lower"))
    query = lifted_query(signal, decomposition, time_s, doubt.unit or unit)
    proposed = query.candidate_of(unit)
    if proposed is None:  # the new unit's template may be the longest, and so its query
        new = lifted_query(signal, outcome, time_s, unit).candidate_of(unit)
        assert new is not None  # every unit has a candidate
        proposed = replace(new, fit=centred(new.fit, query.waveform.shape[1] // 2))
        query = replace(query, candidates=(proposed, *query.candidates))
    return replace(_remedy(query, doubt, proposed, action, decomposition), outcome=outcome)


def _merge_or_split(
    signal: ScanSignal, before: Decomposition, doubt: Doubt
) -> tuple[Decomposition, str]:
    """Return the result of the merger or the best split, and the edit's label."""
    if doubt.kind == "duplicate":
        after = merge_units(signal.recording, before, doubt.other, doubt.unit)
        return after, f"merge {doubt.unit} into {doubt.other}"
    best = split_previews(signal.recording, before, doubt.unit)[0]
    if best.nats >= SPLIT_NATS:
        raise MuaptError(f"No division of unit {doubt.unit} gives two units.")
    after = split_unit(signal.recording, before, doubt.unit, best.leaving)
    return after, f"split off {best.leaving.sum()} firings as MU {before.next_unit_id}"


def _remedy(
    query: Query, doubt: Doubt, proposed: Candidate | None, action: str, basis: Decomposition
) -> Remedy:
    return Remedy(**vars(query), doubt=doubt, proposed=proposed, action=action, basis=basis)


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
