"""The errors to expect in one train, from its firings' confidences and its timing.

An interval of k periods hides k - 1 firings, unless a pause explains it better. A firing is false
if its confidence says so, or if the train is more regular without it. How readily either is
believed depends on how often it happens in that train, which is fitted. A train with a pattern
of its own, as in tremor or at rest, shows errors only by intervals that are too short for one unit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model import Firings, Flags, Times
from ..trains.intervals import MIN_INTERVALS, fit_gappy_rhythm, multiple_densities
from ..trains.patterns import own_density
from .splitting import DOUBLET_SHARE, foreign_share

MULTIPLES = np.arange(1.0, 7.0)  # of the period; a longer gap is always a pause
PAUSE_SHARE = 0.01  # of the intervals of a train without errors
LONG_PERIODS = 3.5  # the share is greater if more intervals than that are this long
PAUSE_PERIODS = 4.0  # the scale of a pause's length
STRAY_SHARE = 0.005  # of such a train's intervals, which are short for no reason
DOUBLET_S = (0.0025, 0.02)  # a unit can fire again this soon
START_ERROR_SHARE = 0.05  # of missed firings and of false ones, before they are fitted
PRIOR_FIRINGS = 10.0  # counted as right, so that one odd interval weighs less in a short train
ROUNDS = 5
LONGEST_RHYTHMIC_S = 0.6  # a longer interval is a pause
PAIR_SD = 0.3  # the prior spread of the log lag within a pair
LEAST_PAIRED = 0.06  # of the firings; fewer at one lag are more likely a satellite
PAIRS_NATS = 3.0  # the prior against firing in pairs
RANDOM_NATS = (0.2, 0.35)  # of rhythm for each firing, below which timing shows no single error
PATTERN_NATS = (
    0.05,
    0.25,
)  # by which its own pattern beats the rhythm, for each interval, as it takes over


@dataclass(frozen=True)
class Quality:
    """The count of firings, and the expected false and missed ones, of one unit or several."""

    firings: int = 0
    false: float = 0.0
    missed: float = 0.0
    foreign: float = 0.0  # of the false ones, those that only a suspicion of two units adds

    @property
    def errors(self) -> float:
        """The number of corrections that an operator can expect to make."""
        return self.false + self.missed

    @property
    def accuracy(self) -> float | None:
        """Right firings over right, false and missed ones; None if there is no firing."""
        return (self.firings - self.false) / (self.firings + self.missed) if self.firings else None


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
    rhythm = fit_gappy_rhythm(time_s)
    intervals_s = np.diff(time_s)
    period_s = rhythm.period_s(time_s[1:] - intervals_s / 2)
    periods = intervals_s / period_s
    joined = periods[:-1] + periods[1:]  # the interval around each inner firing, were it false
    single, double = (multiple_densities(x, rhythm.variation, MULTIPLES) for x in (periods, joined))
    doublet = (intervals_s > DOUBLET_S[0]) & (intervals_s < DOUBLET_S[1])
    doublets = doublet * DOUBLET_SHARE * period_s / DOUBLET_S[1]
    pause_share = max(PAUSE_SHARE, float((periods > LONG_PERIODS).mean()))
    other, other_joined = (
        _irregular(periods, pause_share) + doublets,
        _irregular(joined, pause_share),
    )
    before = np.append(np.inf, periods)
    trusted = by_operator[1:-1] | (before[:-2] > LONG_PERIODS) | (before[1:-1] > LONG_PERIODS)

    missed_share = false_share = START_ERROR_SHARE
    false_by_timing = np.zeros(time_s.size)
    for _ in range(ROUNDS):
        weights = (1 - missed_share) * missed_share ** (MULTIPLES - 1)
        density = single @ weights + other
        odds = false_share * (double @ weights + other_joined) / (density[:-1] * density[1:])
        odds = np.pad(np.where(trusted, 0, odds), 2)  # a burst may start at any rate
        # One short interval makes at most one of two neighbours false, so their odds compete.
        false_by_timing = odds[1:-1] / (1 + odds[:-2] + odds[1:-1] + odds[2:])
        missed_in_interval = single @ (weights * (MULTIPLES - 1)) / density
        missed = float(missed_in_interval.sum())
        missed_share = missed / (time_s.size + missed + PRIOR_FIRINGS)
        false_share = float(false_by_timing.sum()) / (time_s.size + PRIOR_FIRINGS)

    # The confidences already weigh the timing, so the two are not independent evidence.
    false = float(np.maximum(false_by_confidence, false_by_timing).sum())
    rhythmic = intervals_s < LONGEST_RHYTHMIC_S
    by_rhythm = (density + 2 * false_share * (periods < 1)) * periods  # of the log interval
    advantage = np.log(own_density(intervals_s) / by_rhythm)[rhythmic].sum() / (rhythmic.sum() + 1)
    own = np.interp(advantage, PATTERN_NATS, (0, 1)) if rhythmic.mean() > 0.5 else 1.0
    own = max(own, np.interp(rhythm.evidence / time_s.size, RANDOM_NATS, (1, 0)))
    own = max(own, _are_pairs(intervals_s, period_s, false_by_timing))
    doubtful = float(false_by_confidence.sum())  # a search that doubts some misses about as many
    false = float(own * doubtful + (1 - own) * false)
    foreign = max(foreign_share(time_s) * float((~by_operator).sum()) - false, 0)
    return Quality(
        time_s.size, false + foreign, float(own * doubtful + (1 - own) * missed), foreign
    )


def _are_pairs(intervals_s: Times, period_s: Times, suspect: Times) -> float:
    """Return the probability that the suspect firings keep one lag from a neighbour, as in tremor.

    A false firing lies anywhere up to half a period from its nearest neighbour.
    """
    if suspect.mean() < LEAST_PAIRED:
        return 0.0
    weight = suspect[1:-1]
    lag = np.log(np.maximum(np.minimum(intervals_s[:-1], intervals_s[1:]), 1e-4))
    mean = np.average(lag, weights=weight)
    variance = (weight @ (lag - mean) ** 2 + 2 * PAIR_SD**2) / (weight.sum() + 2)
    paired = -lag - np.log(2 * np.pi * variance) / 2 - (lag - mean) ** 2 / (2 * variance)
    nats = weight @ (paired + np.log(period_s[1:] / 2)) - PAIRS_NATS
    return float(1 / (1 + np.exp(-np.clip(nats, -30, 30))))


def _irregular(periods: Times, pause_share: float) -> Times:
    """Return the density of a unit's own pauses and short intervals."""
    pause = pause_share / PAUSE_PERIODS / (1 + (periods - 1).clip(0) / PAUSE_PERIODS) ** 2
    return np.asarray(np.where(periods > 1, pause, STRAY_SHARE))
