"""Recognising a given unit in a new one, where the search never had the two side by side."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...matching.waveforms.interpolation import centred
from ...model import Decomposition, Firings, Unit
from ...trains.intervals import fit_rhythm
from .constraints import Constraints
from .relations import shape_distances

COMPARED_S = 0.003  # on each side of a firing
MAX_LAG_S = 0.002
SAME_DISTANCE = 0.15  # allows for the noise in a template of one waveform
CLASH_NATS = 8.0  # of regularity that joining loses, above which both fire at the same time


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
    times_s, offers = found.train(id_), []
    for other in kept:
        theirs_s = found.train(other)
        middle_s = np.median(theirs_s if theirs_s.size else times_s)
        meeting_s = float(np.clip(middle_s, times_s[0], times_s[-1]))
        distance, lag_s = likeness(found.units[id_], found.units[other], meeting_s, rate_hz)
        if distance < SAME_DISTANCE:
            theirs_s = theirs_s[(theirs_s > times_s[0]) & (theirs_s < times_s[-1])]
            apart = fit_rhythm(times_s).evidence + fit_rhythm(theirs_s).evidence
            joined = fit_rhythm(np.sort(np.concatenate([times_s + lag_s, theirs_s]))).evidence
            if apart - joined < CLASH_NATS:
                offers.append((distance, other, lag_s))
    return min(offers)[1:] if offers else None


def likeness(unit: Unit, other: Unit, time_s: float, rate_hz: float) -> tuple[float, float]:
    """Return the distance of two templates, and how much later the other marks one potential."""
    half = round(COMPARED_S * rate_hz)
    mine, theirs = (centred(each.template_at(time_s).wave, half)[None] for each in (unit, other))
    distance, lag = shape_distances(theirs, mine, round(MAX_LAG_S * rate_hz))
    return float(distance[0, 0]), float(lag[0, 0]) / rate_hz
