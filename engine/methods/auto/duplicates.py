"""Recognising a given unit in a new one, where the search never had the two side by side."""

from collections.abc import Collection
from dataclasses import replace

from ...identity.same_unit import same_unit
from ...identity.stored_units import DOUBTFUL_NATS, unit_profiles
from ...model import Decomposition, Firings
from .constraints import Constraints


def join_duplicates(
    found: Decomposition, constraints: Constraints, rate_hz: float
) -> Decomposition:
    """Give each new unit's firings to the kept unit that it repeats. Else return `found` itself."""
    for id_ in sorted(found.units.keys() - constraints.given.units.keys()):
        if original := _original(found, id_, constraints.kept_units, rate_hz):
            heir, lag_s = original
            own = found.firings.of_unit(id_)
            found = found.without_unit(id_)
            moved = Firings.of(own.time_s + lag_s, heir, own.confidence)
            moved = constraints.admitted(moved, found.firings)
            found = replace(found, firings=found.firings.plus(moved))
    return found


def _original(
    found: Decomposition, id_: int, kept: Collection[int], rate_hz: float
) -> tuple[int, float] | None:
    """Return the unit that this one repeats, and how much later that marks the same potential."""
    profiles = unit_profiles(found, rate_hz)
    verdicts = {other: same_unit(profiles[other], profiles[id_]) for other in sorted(kept)}
    best = max(verdicts, key=lambda other: verdicts[other].nats, default=None)
    if best is None or verdicts[best].nats < DOUBTFUL_NATS:
        return None
    return best, verdicts[best].likeness.lag_s
