"""Keeping a rerun from bringing back a unit that the operator deleted, or merged into another.

Both edits reject every new unit at the train's firings. The search is not told: it does better to
find the shape again, so that other units are not forced onto it. It is known afterwards, by its
firings.
"""

from dataclasses import replace

import numpy as np

from ..identity.splitting import nats_apart
from ..matching.guided.detection import SAME_FIRING_S
from ..model import ANY_UNIT, Decomposition, Firings, MarkKind, Times
from ..trains.lags import JITTER_S, MIN_SHARE, near, repeating_lag_s
from .auto.constraints import Constraints


def without_retired(found: Decomposition, constraints: Constraints) -> Decomposition:
    """Drop each deleted unit that was found again, and give a merged one's firings to its heir."""
    given = constraints.given
    marks = given.marks.of_unit(ANY_UNIT)
    marked_s = marks.time_s[marks.kind == MarkKind.REJECTED]
    for id_ in sorted(found.units, reverse=True) if marked_s.size else ():  # the new ones first
        own = found.firings.of_unit(id_)
        gained = own[~near(own.time_s, given.train(id_), SAME_FIRING_S)]
        lag_s = repeating_lag_s(gained.time_s, marked_s)
        if lag_s is None:
            continue
        marked = gained[near(gained.time_s + lag_s, marked_s, JITTER_S)]
        if id_ not in given.units:
            found, taken = found.without_unit(id_), own
        elif nats_apart(own.time_s, np.isin(own.time_s, marked.time_s)) > 0:
            # A known unit may fill its gaps with a deleted fragment, but not take a second train.
            found, taken = replace(found, firings=found.firings.minus(marked)), marked
        else:
            continue
        heir = _heir(given, marked.time_s + lag_s)
        if heir is not None and heir in found.units:
            moved = Firings.of(taken.time_s + lag_s, heir, taken.confidence)
            moved = constraints.admitted(moved, found.firings)
            found = replace(found, firings=found.firings.plus(moved))
    return found


def _heir(given: Decomposition, times_s: Times) -> int | None:
    """Return the unit that had most of these firings before the run."""
    shared = {id_: near(times_s, given.train(id_), JITTER_S).sum() for id_ in given.units}
    return next((id_ for id_, count in shared.items() if count > MIN_SHARE * times_s.size), None)
