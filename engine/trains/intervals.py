"""The timing of a whole train: its period through time, and the law of its intervals.

An interval is one, two or three periods, as firings were missed, or it is stray: a doublet, a
pause, or the work of a false firing. The shares of the four are fitted.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model import Indices, Times

NEIGHBOURS = 7  # intervals on each side, which give the period at a place
GAPPY_RANK, GAPPY_NATS = 2, 0.05  # so short an interval may be the period, if each gains so much
MIN_INTERVALS = 5
MIN_PERIOD_S = 0.022  # no unit keeps up a higher rate
MAX_PERIOD_S = 0.3
PAUSE_S = 1.0  # a longer interval parts two bouts of activity
LONGEST_INTERVAL = 4  # periods, beyond which all are equally likely
VARIATION_RANGE = (0.08, 0.28)  # of the intervals' standard deviation over their mean
PRIOR_COUNTS = np.array([0.5, 0.3, 0.1, 1.0])  # added to those of the four kinds of interval
MULTIPLES = np.array([1.0, 2.0, 3.0])
MAX_SCORE = 30  # standard deviations, so that no density underflows
REGULAR_NATS = 0.45  # of evidence for each firing: two units in one train, or noise, stay below
MIN_REGULAR_NATS = 8.0
ROOT_2PI = float(np.sqrt(2 * np.pi))
_OFFSETS = np.arange(-NEIGHBOURS, NEIGHBOURS + 1)
_NEARNESS = np.where(_OFFSETS == 0, 0, np.exp(-0.5 * (_OFFSETS / (0.6 * NEIGHBOURS)) ** 2))


@dataclass(frozen=True, eq=False)
class Rhythm:
    """A train's fitted period at the times `knots_s`, and the law of its intervals."""

    knots_s: Times
    periods_s: Times
    variation: float
    shares: Times  # of intervals of one, two and three periods, and of stray ones
    evidence: float  # nats by which this law explains the train better than chance does

    def period_s(self, time_s: ArrayLike) -> Times:
        return np.asarray(np.interp(np.asarray(time_s, float), self.knots_s, self.periods_s))

    def log_density(self, periods: Times) -> Times:
        """Return the log density of intervals, which are given in periods."""
        return np.asarray(np.log(_components(periods, self.variation) @ self.shares))

    def expectation(self, times_s: Times, before_s: Times, after_s: Times) -> Times:
        """Return the nats in favour of a firing at each time, given the intervals it would make.

        That is log f(before) + log f(after) - log f(before + after), where f is the law's density.
        """
        period_s = self.period_s(times_s)
        before, after, both = (
            self.log_density(np.minimum(interval_s / period_s, LONGEST_INTERVAL))
            for interval_s in (before_s, after_s, before_s + after_s)
        )
        return before + after - both


def intervals_around(train_s: Times, times_s: Times) -> tuple[Times, Times]:
    """Return how long before and after each time the train's nearest other firings lie."""
    padded = np.concatenate([[-np.inf], train_s, [np.inf]])
    before = padded[np.searchsorted(train_s, times_s)]
    return times_s - before, padded[np.searchsorted(train_s, times_s, "right") + 1] - times_s


def multiple_densities(
    periods: Times, variation: float, multiples: Times | Indices, root_2pi: float = ROOT_2PI
) -> Times:
    """Return the density of intervals, in periods, were they each multiple k, along a new axis.

    An interval that spans k - 1 missed firings is a sum of k true ones: N(k, k × variation²).
    """
    spread = variation * np.sqrt(multiples)
    score = np.minimum(np.abs(periods[..., None] - multiples) / spread, MAX_SCORE)
    return np.asarray(np.exp(-0.5 * score**2) / (root_2pi * spread))


def multiple_shares(found: float, multiples: Times | Indices) -> Times:
    """Return p (1 - p)^(k - 1): the share of each multiple k, if a share p of firings is found."""
    return np.asarray(found * (1 - found) ** (multiples - 1))


def _stray(periods: Times) -> Times:
    """Return the density of stray intervals: 0.85 exp(-x), and a heavy tail for pauses."""
    return np.asarray(0.85 * np.exp(-periods) + 0.15 / (1 + periods / 2) ** 2 / 2)


def _components(periods: Times, variation: float) -> Times:
    """Return densities by (interval, kind): of one, two and three periods, and of a stray one."""
    regular = multiple_densities(periods, variation, MULTIPLES, root_2pi=2.5066)
    return np.column_stack([regular, _stray(periods)])


def _periods_s(intervals: Times, rank: int) -> Times:
    """Return the period at each interval, from its neighbours alone."""
    places = np.abs(np.arange(intervals.size)[:, None] + _OFFSETS)
    places = np.abs(np.minimum(places, 2 * (intervals.size - 1) - places))
    near = intervals[np.minimum(places, intervals.size - 1)]
    middle = np.sort(near, axis=1)[:, rank, None]
    weight = _NEARNESS * (np.abs(near / middle - 1) < 0.4)
    periods = ((weight * near).sum(axis=1) + 0.1 * middle[:, 0]) / (weight.sum(axis=1) + 0.1)
    return np.asarray(np.clip(periods, MIN_PERIOD_S, MAX_PERIOD_S))


def fit_rhythm(times_s: Times, rank: int = NEIGHBOURS) -> Rhythm:
    """Return a train's local periods and its law, fitted by expectation and maximisation.

    The evidence is Σ log(density / density of random times). A train with too few intervals gets a
    law of stray intervals alone, and no evidence. Of the neighbouring intervals in rising order,
    the one of this `rank` is taken for one period.
    """
    intervals = np.maximum(np.diff(times_s), 1e-6)
    if intervals.size < MIN_INTERVALS:
        return Rhythm(np.zeros(1), np.full(1, MAX_PERIOD_S), 0.2, np.array([0, 0, 0, 1.0]), 0.0)
    periods_s = _periods_s(intervals, rank)
    periods = intervals / periods_s
    variation, shares = 0.18, np.array([0.7, 0.1, 0.02, 0.18])
    for _ in range(5):
        parts = _components(periods, variation) * shares
        parts /= parts.sum(axis=1, keepdims=True)
        counts = parts.sum(axis=0)
        shares = (counts + PRIOR_COUNTS) / (periods.size + PRIOR_COUNTS.sum())
        spread = (parts[:, 0] @ (periods - 1) ** 2 + 3 * 0.18**2) / (counts[0] + 3)
        variation = min(max(spread**0.5, VARIATION_RANGE[0]), VARIATION_RANGE[1])
    density = _components(periods, variation) @ shares
    chance = 0.7 * _stray(periods * 0.7)  # random times, whose median interval is 0.7 of the mean
    evidence = float(np.log(density / chance).sum())
    return Rhythm(times_s[1:] - intervals / 2, periods_s, variation, shares, evidence)


def fit_gappy_rhythm(times_s: Times) -> Rhythm:
    """Return `fit_rhythm`, also of a train with so many gaps that its median interval is one."""
    intervals_s = np.diff(times_s)

    def nats(rhythm: Rhythm) -> float:
        period_s = rhythm.period_s(times_s[1:] - intervals_s / 2)
        return float((rhythm.log_density(intervals_s / period_s) - np.log(period_s)).mean())

    usual, gappy = fit_rhythm(times_s), fit_rhythm(times_s, GAPPY_RANK)
    return gappy if nats(gappy) > nats(usual) + GAPPY_NATS else usual


def is_regular(
    times_s: Times, least_nats: float = MIN_REGULAR_NATS, nats_each: float = REGULAR_NATS
) -> bool:
    """Tell whether a train has a rhythm while it is active. Its pauses say nothing of that."""
    intervals_s = np.diff(times_s)
    active_s = np.cumsum(np.append(0, intervals_s[intervals_s < PAUSE_S]))
    return fit_rhythm(active_s).evidence >= max(nats_each * times_s.size, least_nats)
