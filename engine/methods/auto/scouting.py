"""Finding more firings of a given unit that has too few to show its shape.

A shape made from two or three potentials, with others lying on them, loses to a new source of the
same unit. So a short run that is told nothing comes first, and lends its trains to such units.
"""

from collections.abc import Callable
from dataclasses import replace

from ...identity.same_unit import MAX_LAG_S, likeness
from ...identity.stored_units import unit_profiles
from ...model import Decomposition, Firings
from ...trains.lags import near
from .constraints import Constraints

ENOUGH_FIRINGS = 12  # in a window, for their median to be free of other potentials
WINDOW_S = 10.0
TIME_TOLERANCE_S = 0.0005
COMPARED_S = 0.003  # on each side of a firing
MAX_DISTANCE = 0.8  # between templates; it is wide, because the firings must coincide too


def scouted(
    constraints: Constraints, scout: Callable[[tuple[float, float]], Decomposition], rate_hz: float
) -> Constraints:
    """Return the constraints with more firings to start from, which the run is free to change."""
    start_s, stop_s = constraints.within_s
    waiting = _scant_units(constraints)
    while waiting:
        last_s = min(max(min(waiting.values()) + 0.75 * WINDOW_S, start_s + WINDOW_S), stop_s)
        first_s = max(last_s - WINDOW_S, start_s)
        here = [id_ for id_, time_s in waiting.items() if time_s <= last_s]
        waiting = {id_: time_s for id_, time_s in waiting.items() if id_ not in here}
        given, found = constraints.given, scout((first_s, last_s))
        present = given.firings.between(first_s, last_s)
        lent = _lent(replace(given, firings=present), here, found, rate_hz)
        firings = given.firings.plus(constraints.admitted(lent, present))
        constraints = replace(constraints, given=replace(given, firings=firings))
    return constraints


def _scant_units(constraints: Constraints) -> dict[int, float]:
    """Return the time of the first firing in the range, of each kept unit that has few there."""
    given, scant = constraints.given, {}
    for id_ in sorted(constraints.kept_units):
        own = given.firings.of_unit(id_)
        inside = own.between(*constraints.within_s)
        if len(inside) and not given.units[id_].accepted:
            time_s = float(inside.time_s[0])
            if len(own.between(time_s - WINDOW_S / 2, time_s + WINDOW_S / 2)) < ENOUGH_FIRINGS:
                scant[id_] = time_s
    return scant


def _lent(given: Decomposition, scant: list[int], found: Decomposition, rate_hz: float) -> Firings:
    """Return the found trains that hold most firings of a scant unit, as firings of that unit."""
    half = round(COMPARED_S * rate_hz)
    offers, owners, lenders = [], *(unit_profiles(each, rate_hz, half) for each in (given, found))
    others = [given.train(id_) for id_ in given.units if id_ not in scant]
    for lender in found.units.values():
        times_s = found.train(lender.id)
        if any(near(times_s, train, MAX_LAG_S).mean() > 0.5 for train in others):
            continue
        for id_ in scant:
            own_s = given.train(id_)
            shapes = likeness(owners[id_], lenders[lender.id])
            distance, lag_s = shapes.distance, shapes.lag_s
            shared = near(own_s, times_s + lag_s, TIME_TOLERANCE_S).sum()
            if distance < MAX_DISTANCE and 2 * shared >= max(own_s.size, 1):
                offers.append((-shared, distance, id_, lender.id, lag_s))
    lent, used = Firings(), set()
    for *_, id_, lender_id, lag_s in sorted(offers):
        if id_ not in lent.unit and lender_id not in used:
            used.add(lender_id)
            lent = lent.plus(Firings.of(found.train(lender_id) + lag_s, id_))
    return lent
