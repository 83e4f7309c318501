"""The doubts in one train: unsure firings, gaps and short intervals."""

import math

import numpy as np

from ..model import Firings, Times
from ..trains.intervals import MIN_INTERVALS, Rhythm, intervals_around
from .doubt import Doubt, Kind

SURE = 0.98  # a firing with this confidence is not asked about
LONG_SD = 3.5  # a gap is longer than 1 + this · the coefficient of variation, in periods
LONG_RANGE = (1.45, 1.7)  # bounds on that limit
SHORT_SD = 4.0  # a short interval is below 1 - this · the coefficient of variation
SHORT_RANGE = (0.4, 0.6)  # bounds on that limit
PAUSE_PERIODS = 6.5  # a longer interval is a pause, or else a lost stretch
CHANCE_DENSITY = 0.01  # of an odd interval in a train without errors
ODD_SHARE_HALVING = 0.05  # in a train with this share of odd intervals, each counts half


def train_doubts(unit: int, firings: Firings, rhythm: Rhythm, answered_s: Times) -> list[Doubt]:
    """Return a train's doubts, but none for an interval that holds one of `answered_s`."""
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
    weight = 1 / (1 + float((long | short).mean()) / ODD_SHARE_HALVING)
    unanswered = np.diff(np.searchsorted(answered_s, times_s)) == 0
    short &= ~(firings.by_operator[:-1] & firings.by_operator[1:])
    ends = (np.append(short, False) | np.append(False, short)) & ~firings.by_operator
    against = np.full(times_s.size, -np.inf)  # the nats by which timing speaks against a firing
    against[ends] = -rhythm.expectation(times_s[ends], *intervals_around(times_s, times_s[ends]))
    at, doubts = np.flatnonzero((long | short) & unanswered), []
    columns = times_s[at], times_s[at + 1], usual_s[at], np.maximum(against[at], against[at + 1])
    for first_s, last_s, period_s, nats in np.column_stack(columns).tolist():
        lengths = f"{1000 * (last_s - first_s):.0f} ms, usually {1000 * period_s:.0f}"
        kind: Kind = "gap" if last_s - first_s > period_s else "short"
        if kind == "gap":
            chance = _missed_firing_probability((last_s - first_s) / period_s, variation)
            reason = f"Unit {unit} has a gap of {lengths}"
        else:
            chance = 1 / (1 + math.exp(-nats))
            reason = f"Unit {unit} fires again after {lengths}"
        doubts.append(Doubt(kind, unit, (first_s, last_s), weight * chance, reason))
    return doubts


def _missed_firing_probability(periods: float, variation: float) -> float:
    """Return the probability that a long interval hides missed firings.

    With k the nearest whole number of periods, at least 2, and s = variation · √k, the density is
    d = 0.1 · exp(-((periods - k) / s)² / 2) / s. With c = CHANCE_DENSITY, the result is
    (d + c) / (d + 4c) / √(k - 1).
    """
    multiple = max(round(periods), 2)
    spread = variation * math.sqrt(multiple)
    density = 0.1 * math.exp(-0.5 * ((periods - multiple) / spread) ** 2) / spread
    return (density + CHANCE_DENSITY) / (density + 4 * CHANCE_DENSITY) / math.sqrt(multiple - 1)
