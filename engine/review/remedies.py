"""Working out the remedy of one doubt, and recording that a doubt has been answered."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..matching.guided.candidates import ask, lifted_query, with_sums
from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.interpolation import centred
from ..model import Candidate, Decomposition, Firings, MarkKind, Marks, Member, MuaptError, Query
from .doubt import Doubt, Remedy
from .refit import NEAR_S, Refit, Rhythms, Sum, is_same, places_s
from .residual_doubts import with_new_unit
from .unit_doubts import cleared, mended

OFFERED = 6  # sums, besides the single units
CONVINCING_NATS = 12.0  # after a remedy that gains this much, no other place is tried
NEXT_PLACE_NATS = 1.0  # by which a less likely place must do better


def remedy_for(
    signal: ScanSignal, decomposition: Decomposition, rhythms: Rhythms, doubt: Doubt
) -> Remedy:
    if not doubt.is_local:
        return _for_train(signal, decomposition, doubt)
    best: tuple[float, Refit, list[Sum]] | None = None
    for rank, time_s in enumerate(places_s(signal, decomposition, rhythms, doubt)):
        refit = Refit(signal, decomposition, rhythms, time_s)
        ranked = refit.ranked()
        nats = ranked[0][0] + rank * NEXT_PLACE_NATS
        mends = _mends(doubt, refit.present, ranked[0][1])
        if best is None or (mends and nats < best[0]):
            best = nats if mends else 0.0, refit, [members for _, members in ranked]
        if best[0] < -CONVINCING_NATS:
            break
    assert best is not None  # every doubt has a place
    return _for_place(signal, decomposition, doubt, *best[1:])


def carried_over(remedy: Remedy, now: Decomposition) -> Remedy | None:
    """Return a remedy for a later decomposition, if nothing that it rests on has changed."""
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


def settled(decomposition: Decomposition, doubt: Doubt) -> Decomposition:
    """Record an answer, wherever it has not removed the doubt's cause."""
    if doubt.kind in ("duplicate", "mixed"):
        return cleared(decomposition, doubt)
    if doubt.is_interval:
        first_s, last_s = doubt.times_s
        own_s = decomposition.firings.between(first_s - 0.001, last_s + 0.001).of_unit(doubt.unit)
        if len(own_s) != 2:
            return decomposition
        marks = Marks.of(doubt.time_s, MarkKind.ANSWERED, doubt.unit)
    else:
        marks = Marks.of(doubt.times_s, MarkKind.ANSWERED)
    return replace(decomposition, marks=decomposition.marks.plus(marks))


def vouched(before: Decomposition, query: Query) -> Decomposition:
    """Make a query's firings the operator's own, exactly where they are, and mark the place."""
    firings = query.firings
    own = Firings.of(firings.time_s, firings.unit, 1.0, True, firings.updated_template)
    marks = before.marks.plus(Marks.of(query.time_s, MarkKind.ANSWERED))
    return replace(before, firings=before.firings.minus(firings).plus(own), marks=marks)


def _mends(doubt: Doubt, present: Sum, proposed: Sum) -> bool:
    gone, new = _differences(present, proposed)
    return any(each.unit == doubt.unit for each in (new if doubt.kind == "gap" else gone))


def _differences(present: Sum, proposed: Sum) -> tuple[list[Member], list[Member]]:
    return (
        [each for each in present if not any(is_same(each, other) for other in proposed)],
        [each for each in proposed if not any(is_same(each, other) for other in present)],
    )


def _for_place(
    signal: ScanSignal, decomposition: Decomposition, doubt: Doubt, refit: Refit, sums: list[Sum]
) -> Remedy:
    """Ask only about what is in dispute: the neighbours on which all agree stay subtracted."""
    gone, new = _differences(refit.present, sums[0])
    reach_s = signal.lobe_s(decomposition.settings)
    asked = [each in gone or abs(each.time_s - refit.time_s) <= reach_s for each in refit.present]
    standing = [each for each, lifted in zip(refit.present, asked, strict=True) if not lifted]
    offers = [
        [each for each in members if not any(is_same(each, other) for other in standing)]
        for members in (sums if gone or new else [refit.present, *sums])
        if not _differences(tuple(standing), members)[0]
    ]
    query = ask(signal, decomposition, refit.time_s, refit.freed[np.array(asked, bool)])
    query = with_sums(signal, decomposition, query, offers[:OFFERED])
    return _remedy(query, doubt, query.candidates[0], _in_words(gone, new), decomposition)


def _for_train(signal: ScanSignal, decomposition: Decomposition, doubt: Doubt) -> Remedy:
    """Show a typical potential, under the template that would be its own."""
    time_s, unit = doubt.time_s, doubt.other or decomposition.next_unit_id
    if doubt.kind == "recurring":
        outcome = with_new_unit(signal, decomposition, np.array(doubt.times_s))
        action = f"make it MU {unit}"
    else:
        try:
            outcome, action = mended(signal, decomposition, doubt)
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


def _remedy(
    query: Query, doubt: Doubt, proposed: Candidate | None, action: str, basis: Decomposition
) -> Remedy:
    return Remedy(**vars(query), doubt=doubt, proposed=proposed, action=action, basis=basis)


def _in_words(gone: Sequence[Member], new: Sequence[Member]) -> str:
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
