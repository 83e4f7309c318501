"""How accurate a decomposition probably is, from its confidences and its trains' timing alone.

An interval of k periods hides k - 1 firings, unless a pause explains it better. A firing is false
if its confidence says so, or if the train is more regular without it. How readily either is
believed depends on how often it happens in that train, which is fitted.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...model import Decomposition, Firings, Flags, Times
from ...trains.intervals import MIN_INTERVALS, fit_rhythm, multiple_densities

MULTIPLES = np.arange(1.0, 7.0)  # of the period; a longer gap is always a pause
PAUSE_SHARE = 0.01  # of the intervals of a train without errors
PAUSE_PERIODS = 4.0  # the scale of a pause's length
STRAY_SHARE = 0.005  # of such a train's intervals, which are short for no reason
DOUBLET_S = (0.0025, 0.02)  # a unit can fire again this soon
DOUBLET_SHARE = 0.01
START_ERROR_SHARE = 0.05  # of missed firings and of false ones, before they are fitted
PRIOR_FIRINGS = 10.0  # counted as right, so that one odd interval weighs less in a short train
ROUNDS = 5
REGULAR_NATS = 0.4  # for each interval; one unit's train shows more evidence of a rhythm
MIXED_FALSE_SHARE = 0.5  # of a train with no rhythm, which is most often two units in one


@dataclass(frozen=True)
class Quality:
    """The count of firings, and the expected false and missed ones, of one unit or several."""

    firings: int = 0
    false: float = 0.0
    missed: float = 0.0

    @property
    def errors(self) -> float:
        """The number of corrections that an operator can expect to make."""
        return self.false + self.missed

    @property
    def accuracy(self) -> float | None:
        """Right firings over right, false and missed ones; None if there is no firing."""
        return (self.firings - self.false) / (self.firings + self.missed) if self.firings else None


def pooled(qualities: Iterable[Quality]) -> Quality:
    each = list(qualities)
    return Quality(
        sum(q.firings for q in each), sum(q.false for q in each), sum(q.missed for q in each)
    )


def whole_quality(decomposition: Decomposition) -> Quality:
    return pooled(unit_quality(decomposition, unit) for unit in decomposition.units)


def need_of_review(units: int, errors: float) -> float:
    """Return the key that ranks recordings: the expected errors, or infinity with no unit."""
    return errors if units else math.inf


def unit_quality(decomposition: Decomposition, unit: int) -> Quality:
    """Return a unit's expected errors. An accepted unit has none."""
    firings = decomposition.firings.of_unit(unit)
    return Quality(len(firings)) if decomposition.units[unit].accepted else train_quality(firings)


def train_quality(firings: Firings) -> Quality:
    """Return one train's expected errors. Firings that an operator decided count as right."""
    columns = firings.time_s, firings.confidence, firings.by_operator
    return _cached_quality(*(column.tobytes() for column in columns))


@lru_cache(maxsize=128)  # an edit leaves most trains as they were
def _cached_quality(times: bytes, confidences: bytes, decided: bytes) -> Quality:
    time_s, by_operator = np.frombuffer(times), np.frombuffer(decided, bool)
    false_by_confidence = np.where(
        by_operator, 0, 1 - np.frombuffer(confidences, np.float32).astype(float)
    )
    if time_s.size <= MIN_INTERVALS:
        return Quality(time_s.size, float(false_by_confidence.sum()))
    return _fitted_quality(time_s, false_by_confidence, by_operator)


def _fitted_quality(time_s: Times, false_by_confidence: Times, by_operator: Flags) -> Quality:
    """Return the expected errors, with the shares of missed and false firings fitted in turns.

    With a share m missed, an interval has the density f = Σ (1 - m) mᵏ⁻¹ Nₖ + irregular. A firing
    between the intervals a and b is false with the odds (false share) f(a + b) / (f(a) f(b)).
    """
    rhythm = fit_rhythm(time_s)
    intervals_s = np.diff(time_s)
    period_s = rhythm.period_s(time_s[1:] - intervals_s / 2)
    periods = intervals_s / period_s
    joined = periods[:-1] + periods[1:]  # the interval around each inner firing, were it false
    single, double = (multiple_densities(x, rhythm.variation, MULTIPLES) for x in (periods, joined))
    doublet = (intervals_s > DOUBLET_S[0]) & (intervals_s < DOUBLET_S[1])
    other = _irregular(periods) + doublet * DOUBLET_SHARE * period_s / DOUBLET_S[1]
    other_joined = _irregular(joined)

    missed_share = false_share = START_ERROR_SHARE
    false_by_timing = np.zeros(time_s.size)
    for _ in range(ROUNDS):
        weights = (1 - missed_share) * missed_share ** (MULTIPLES - 1)
        density = single @ weights + other
        odds = false_share * (double @ weights + other_joined) / (density[:-1] * density[1:])
        odds = np.pad(np.where(by_operator[1:-1], 0, odds), 2)
        # One short interval makes at most one of two neighbours false, so their odds compete.
        false_by_timing = odds[1:-1] / (1 + odds[:-2] + odds[1:-1] + odds[2:])
        missed_in_interval = single @ (weights * (MULTIPLES - 1)) / density
        missed = float(missed_in_interval.sum())
        missed_share = missed / (time_s.size + missed + PRIOR_FIRINGS)
        false_share = float(false_by_timing.sum()) / (time_s.size + PRIOR_FIRINGS)

    # The confidences already weigh the timing, so the two are not independent evidence.
    false = float(np.maximum(false_by_confidence, false_by_timing).sum())
    disorder = np.clip(1 - rhythm.evidence / intervals_s.size / REGULAR_NATS, 0, 1)
    mixed = MIXED_FALSE_SHARE * disorder * intervals_s.size / (intervals_s.size + PRIOR_FIRINGS)
    return Quality(time_s.size, max(false, float(mixed * (~by_operator).sum())), missed)


def _irregular(periods: Times) -> Times:
    """Return the density of a unit's own pauses and short intervals."""
    pause = PAUSE_SHARE / PAUSE_PERIODS / (1 + (periods - 1).clip(0) / PAUSE_PERIODS) ** 2
    return np.asarray(np.where(periods > 1, pause, STRAY_SHARE))
