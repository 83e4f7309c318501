"""The doubts in one train: unsure firings, gaps and short intervals."""

import math

import numpy as np

from ..model import Firings, Times
from ..trains.intervals import MIN_INTERVALS, Rhythm, intervals_around
from .doubt import Doubt, Kind

SURE = 0.99  # a firing with this confidence is not asked about
LONG_SD = 3.5  # an interval this far beyond the period is a gap,
LONG_RANGE = (1.45, 1.7)  # within these bounds, in periods
SHORT_SD = 4.0
SHORT_RANGE = (0.4, 0.6)
PAUSE_PERIODS = 4.5  # a longer silence is the unit's own
CHANCE_DENSITY = 0.01  # of an odd interval in a train without errors
FLAWS_HALVING = 0.05  # in a train with this share of odd intervals, each counts half


def train_doubts(unit: int, firings: Firings, rhythm: Rhythm, answered_s: Times) -> list[Doubt]:
    """An interval is not asked about if one of the times `answered_s` lies inside it."""
    times_s = firings.time_s
    unsure = np.flatnonzero((firings.confidence < SURE) & ~firings.by_operator)
    doubts = [
        Doubt("unsure", unit, (time_s,), 1 - sure, f"Unit {unit} is {sure:.1%} sure here")
        for time_s, sure in zip(
            times_s[unsure].tolist(), firings.confidence[unsure].tolist(), strict=True
        )
    ]
    if times_s.size > MIN_INTERVALS and rhythm.evidence > 0:
        doubts += _interval_doubts(unit, firings, rhythm, answered_s)
    return doubts


def _interval_doubts(unit: int, firings: Firings, rhythm: Rhythm, answered_s: Times) -> list[Doubt]:
    times_s, variation = firings.time_s, rhythm.variation
    intervals_s = np.diff(times_s)
    usual_s = rhythm.period_s(times_s[1:] - intervals_s / 2)
    periods = intervals_s / usual_s
    long = (periods > np.clip(1 + LONG_SD * variation, *LONG_RANGE)) & (periods < PAUSE_PERIODS)
    short = periods < np.clip(1 - SHORT_SD * variation, *SHORT_RANGE)
    # A flaw in a clean train can be mended; a train full of them is at the limit of the signal.
    weight = 1 / (1 + float((long | short).mean()) / FLAWS_HALVING)
    open_ = np.diff(np.searchsorted(answered_s, times_s)) == 0
    short &= ~(firings.by_operator[:-1] & firings.by_operator[1:])
    doubts = []
    for at in np.flatnonzero((long | short) & open_).tolist():
        ends_s = times_s[at : at + 2]
        lengths = f"{1000 * intervals_s[at]:.0f} ms, usually {1000 * usual_s[at]:.0f}"
        if long[at]:
            severity = weight * _hides_a_firing(float(periods[at]), variation)
            reason = f"Unit {unit} has a gap of {lengths}"
        else:
            open_s = ends_s[~firings.by_operator[at : at + 2]]
            against = -rhythm.expectation(open_s, *intervals_around(times_s, open_s)).min()
            severity = weight / (1 + float(np.exp(-against)))
            reason = f"Unit {unit} fires again after {lengths}"
        kind: Kind = "gap" if long[at] else "short"
        doubts.append(Doubt(kind, unit, tuple(ends_s.tolist()), severity, reason))
    return doubts


def _hides_a_firing(periods: float, variation: float) -> float:
    """Return the probability that a long interval is several, rather than a slow one."""
    multiple = max(round(periods), 2)
    spread = variation * math.sqrt(multiple)
    density = 0.1 * float(np.exp(-0.5 * ((periods - multiple) / spread) ** 2)) / spread
    return (density + CHANCE_DENSITY) / (density + 4 * CHANCE_DENSITY) / math.sqrt(multiple - 1)
