"""A unit's firing rate and regularity, and the force at its first and last firing."""

import math

import numpy as np

from ...model import Recording, Times
from ...trains.incomplete import count_periods
from ..signal.samples import channel_at
from .measures import FORCE, RHYTHM, Absent, Value, all_absent, keyed

MIN_EVIDENCE = 0.15  # nats for each interval, over random times; less is no rhythm
MIN_SINGLES = 5  # intervals of one period
CLEAR_INTERVALS = 3  # of silence beyond a train's end, to show that it is one


def measure_rhythm(time_s: Times) -> dict[str, Value]:
    """Return the `RHYTHM` measures of a train, which allow for missed firings."""
    intervals_s = np.maximum(np.diff(time_s), 1e-6)
    periods_s, multiples, evidence = count_periods(intervals_s)
    single = multiples == 1
    if evidence < MIN_EVIDENCE or single.sum() < MIN_SINGLES:
        return all_absent(RHYTHM, "the intervals show no steady rhythm")
    periods, relative = int(multiples.sum()), (intervals_s / periods_s)[single]
    return keyed(
        RHYTHM,
        periods / float(intervals_s[multiples > 0].sum()),
        100 * float(relative.std(ddof=1) / relative.mean()),
        100 * int(np.count_nonzero(multiples)) / periods,
    )


def measure_forces(recording: Recording, time_s: Times) -> dict[str, Value]:
    """Return the force at the first and last firing, where the record shows silence beyond."""
    if not (force := recording.force):
        return all_absent(FORCE, "the record has no force")
    clear_s = CLEAR_INTERVALS * float(np.median(np.diff(time_s)))

    def force_at(end_s: float, silent_s: float, edge: str) -> Value:
        if silent_s < clear_s:
            return Absent(f"the unit is firing when the record {edge}")
        value = float(channel_at(force, np.array([end_s]))[0])
        covered = 0 <= (end_s - force.start_s) * force.rate_hz <= force.samples
        return value if covered and math.isfinite(value) else Absent("the force is missing there")

    first_s, last_s = float(time_s[0]), float(time_s[-1])
    return keyed(
        FORCE,
        force_at(first_s, first_s, "begins"),
        force_at(last_s, recording.duration_s - last_s, "ends"),
    )
