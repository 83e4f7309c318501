"""The firing of a unit whose train may lack most of its firings, and the force at its two ends.

An interval is k periods with the probability p (1 - p)^(k - 1), or else it is stray: a pause, a
doublet, or the work of a false firing. The fit in `matching.rhythm` starts from the median
interval, which is no longer one period once half the firings are missed, so this one searches.
"""

import math
from itertools import product

import numpy as np

from ...model import Indices, Recording, Times
from ..signal.samples import channel_at
from .measures import FORCE, RHYTHM, Absent, Value, all_absent, keyed

PERIODS_S = np.geomspace(0.02, 0.33, 95)  # 3% apart
FOUND_SHARES = (0.98, 0.85, 0.7, 0.5, 0.3)  # the values of p that are tried
VARIATIONS = (0.08, 0.13, 0.19, 0.27)  # and those of an interval's SD over its mean
MULTIPLES = np.arange(1, 13)
STRAY_SHARE, STRAY_PERIODS = 0.03, 4.0
NEIGHBOURS = 15  # intervals on each side, which give the period at a place
MIN_EVIDENCE = 0.15  # nats for each interval, over random times; less is no rhythm
MIN_SINGLES = 5  # intervals of one period
CLEAR_INTERVALS = 3  # of silence beyond a train's end, to show that it is one

_RATIOS = np.geomspace(0.01, 100, 900)  # of an interval to the period, for tables of the law


def measure_rhythm(time_s: Times) -> dict[str, Value]:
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


def count_periods(intervals_s: Times) -> tuple[Times, Indices, float]:
    """Return each interval's period, how many it spans (0 if stray), and the law's evidence."""
    index = np.arange(intervals_s.size)
    cells = np.searchsorted(_RATIOS, intervals_s[:, None] / PERIODS_S).clip(0, _RATIOS.size - 1)
    starts = (index - NEIGHBOURS).clip(0)
    stops = (index + NEIGHBOURS + 1).clip(0, index.size)
    fits = []
    for found, variation in product(FOUND_SHARES, VARIATIONS):
        law = _law(found, variation)
        nats = np.log(law.sum(axis=1))[cells] - np.log(PERIODS_S)
        sums = np.pad(nats.cumsum(axis=0), ((1, 0), (0, 0)))
        best = (sums[stops] - sums[starts]).argmax(axis=1)
        multiples = law.argmax(axis=1)[cells[index, best]]
        fits.append((float(nats[index, best].mean()), PERIODS_S[best], multiples))
    mean_nats, periods_s, multiples = max(fits, key=lambda fit: fit[0])
    return periods_s, multiples, mean_nats + 1 + math.log(intervals_s.mean())


def _law(found: float, variation: float) -> Times:
    """Return densities by (ratio, multiple), where the multiple 0 is a stray interval."""
    spread = variation * np.sqrt(MULTIPLES)
    distance = np.minimum(np.abs(_RATIOS[:, None] - MULTIPLES) / spread, 30)
    shares = (1 - STRAY_SHARE) * found * (1 - found) ** (MULTIPLES - 1)
    regular = shares * np.exp(-0.5 * distance**2) / (math.sqrt(2 * math.pi) * spread)
    stray = STRAY_SHARE / STRAY_PERIODS / (1 + _RATIOS / STRAY_PERIODS) ** 2
    return np.column_stack([stray, regular])


def measure_forces(recording: Recording, time_s: Times) -> dict[str, Value]:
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
