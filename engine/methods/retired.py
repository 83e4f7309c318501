"""Keeping a rerun from bringing back a unit that the operator deleted, or merged into another.

Both edits reject every new unit at the train's firings. The search is not told: it does better to
find the shape again, so that other units are not forced onto it. It is known afterwards, by its
firings.
"""

from dataclasses import replace

from ..matching.lags import JITTER_S, MIN_SHARE, repeating_lag_s
from ..model import ANY_UNIT, Decomposition, Firings, MarkKind
from .auto.constraints import Constraints, near


def without_retired(found: Decomposition, constraints: Constraints) -> Decomposition:
    """Drop each new unit that is a deleted one, and return a merged one's firings to its heir."""
    given = constraints.given
    marks = given.marks.of_unit(ANY_UNIT)
    marked_s = marks.time_s[marks.kind == MarkKind.REJECTED]
    for id_ in sorted(found.units.keys() - given.units.keys()) if marked_s.size else ():
        own = found.firings.of_unit(id_)
        lag_s = repeating_lag_s(own.time_s, marked_s)
        if lag_s is None:
            continue
        times_s = own.time_s + lag_s
        on_marks_s = times_s[near(times_s, marked_s, JITTER_S)]
        found = found.without_unit(id_)
        shared = {u: near(on_marks_s, given.train(u), JITTER_S).sum() for u in found.units}
        heir = max(shared, key=shared.__getitem__, default=None)
        if heir is not None and shared[heir] > MIN_SHARE * on_marks_s.size:
            moved = constraints.admitted(Firings.of(times_s, heir, own.confidence), found.firings)
            found = replace(found, firings=found.firings.plus(moved))
    return found
