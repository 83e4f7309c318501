"""Keeping a rerun from bringing back a unit that the operator deleted, or merged into another.

Both edits reject every new unit at the train's firings. The search is not told: it does better to
find the shape again, so that other units are not forced onto it. It is known afterwards, by its
firings.
"""

from dataclasses import replace

import numpy as np

from ..model import ANY_UNIT, Decomposition, Firings, MarkKind, Times
from .auto.constraints import Constraints, near

MAX_LAG_S = 0.005  # between the points of one potential that two templates mark
JITTER_S = 0.0003
MIN_SHARE = 0.5  # of a new unit's firings, which must lie on the marks


def without_retired(found: Decomposition, constraints: Constraints) -> Decomposition:
    """Drop each new unit that is a deleted one, and return a merged one's firings to its heir."""
    given = constraints.given
    marks = given.marks.of_unit(ANY_UNIT)
    marked_s = marks.time_s[marks.kind == MarkKind.REJECTED]
    for id_ in sorted(found.units.keys() - given.units.keys()) if marked_s.size else ():
        own = found.firings.of_unit(id_)
        times_s = own.time_s + _commonest_lag_s(own.time_s, marked_s)
        on_marks_s = times_s[near(times_s, marked_s, JITTER_S)]
        if on_marks_s.size < MIN_SHARE * len(own):
            continue
        found = found.without_unit(id_)
        shared = {u: near(on_marks_s, given.train(u), JITTER_S).sum() for u in found.units}
        heir = max(shared, key=shared.__getitem__, default=None)
        if heir is not None and shared[heir] > MIN_SHARE * on_marks_s.size:
            moved = constraints.admitted(Firings.of(times_s, heir, own.confidence), found.firings)
            found = replace(found, firings=found.firings.plus(moved))
    return found


def _commonest_lag_s(times_s: Times, marked_s: Times) -> float:
    first, last = np.searchsorted(marked_s, [times_s - MAX_LAG_S, times_s + MAX_LAG_S])
    each = [marked_s[a:b] - time_s for a, b, time_s in zip(first, last, times_s, strict=True)]
    lags_s = np.sort(np.concatenate([[], *each]))
    if not lags_s.size:
        return 0.0
    ends = np.searchsorted(lags_s, lags_s + JITTER_S)
    start = int((ends - np.arange(lags_s.size)).argmax())
    return float(np.median(lags_s[start : ends[start]]))
