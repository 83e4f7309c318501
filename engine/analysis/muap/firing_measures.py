"""A unit's firing rate and regularity, and the force at which it starts and stops."""

import math

import numpy as np

from ...model import Recording, Stretches, Times
from ...model.stretches import spanning
from ...trains.incomplete import count_periods
from ..firing.contractions import force_at
from ..firing.sustained import seen_ends, sustained_runs
from .measures import FORCE, RHYTHM, Absent, Value, all_absent, keyed

MIN_EVIDENCE = 0.15  # nats for each interval, over random times; less is no rhythm
MIN_SINGLES = 5  # intervals of one period
NO_RHYTHM = "the intervals show no steady rhythm"


def measure_rhythm(time_s: Times, excluded_s: Stretches = ()) -> dict[str, Value]:
    """Return the `RHYTHM` measures of a train, which allow for missed firings."""
    intervals_s = np.maximum(np.diff(time_s)[~spanning(excluded_s, time_s)], 1e-6)
    if intervals_s.size < MIN_SINGLES:
        return all_absent(RHYTHM, NO_RHYTHM)
    periods_s, multiples, evidence = count_periods(intervals_s)
    single = multiples == 1
    if evidence < MIN_EVIDENCE or single.sum() < MIN_SINGLES:
        return all_absent(RHYTHM, NO_RHYTHM)
    periods, relative = int(multiples.sum()), (intervals_s / periods_s)[single]
    return keyed(
        RHYTHM,
        periods / float(intervals_s[multiples > 0].sum()),
        100 * float(relative.std(ddof=1) / relative.mean()),
        100 * int(np.count_nonzero(multiples)) / periods,
    )


def measure_forces(
    recording: Recording, time_s: Times, excluded_s: Stretches = ()
) -> dict[str, Value]:
    """Return the force where sustained firing starts and ends, if the record shows that."""
    if not (force := recording.force):
        return all_absent(FORCE, "the record has no force")
    if not (runs := sustained_runs(time_s, excluded_s)):
        return all_absent(FORCE, "the unit's firing is never sustained")
    values: list[Value] = []
    for end, edge in (0, "begins"), (-1, "ends"):
        value = float(force_at(force, runs[end][[end]])[0])
        if not seen_ends(runs[end], recording.duration_s, excluded_s)[end]:
            what = "the time that counts" if excluded_s else "the record"
            values.append(Absent(f"the unit is firing when {what} {edge}"))
        else:
            values.append(value if math.isfinite(value) else Absent("the force is missing there"))
    return keyed(FORCE, *values)
