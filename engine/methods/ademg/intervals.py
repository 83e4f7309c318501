"""The intervals of a train that lacks many firings and holds some erroneous spikes.

True intervals are Gaussian, and each firing is identified with one probability, so the histogram
has a mode at every multiple of the mean. Erroneous spikes and pauses make stray intervals.
Unlike `trains.intervals`, this finds the mean where most intervals span a missed firing.
"""

from dataclasses import dataclass

import numpy as np

from ...model import Times
from ...trains.intervals import (
    MAX_PERIOD_S,
    MIN_PERIOD_S,
    VARIATION_RANGE,
    multiple_densities,
    multiple_shares,
)

MULTIPLES = np.arange(1, 11)  # of the mean; a longer gap is a pause
NEIGHBOURS = 20  # intervals on each side, which give the mean at a place
LOG_STEP = 0.025  # between the means that are tried
ROUNDS = 4  # of expectation and maximisation
FITTING_COST = 3.0  # nats that the fitted parameters gain on a random train
_LOG_MEANS = np.arange(np.log(MIN_PERIOD_S), np.log(MAX_PERIOD_S), LOG_STEP)
_LOG_RATIOS = np.arange(-5, 5, LOG_STEP)  # of an interval to the mean


@dataclass(frozen=True)
class IntervalLaw:
    """The density of intervals, which are given in units of the true mean."""

    variation: float = 0.17  # the true intervals' standard deviation over their mean
    identified: float = 0.6  # the share of the firings
    stray: float = 0.1  # the share of the intervals

    def parts(self, ratios: Times) -> Times:
        """Return the density of each multiple, and last that of strays, along a new axis."""
        weights = multiple_shares(self.identified, MULTIPLES)
        modes = weights * multiple_densities(ratios, self.variation, MULTIPLES)
        strays = self.stray / (1 + ratios[..., None]) ** 2
        return np.concatenate([(1 - self.stray) * modes, strays], axis=-1)

    def log_density(self, ratios: Times) -> Times:
        return np.asarray(np.log(self.parts(ratios).sum(axis=-1)))

    def refitted(self, ratios: Times) -> "IntervalLaw":
        """Return the law after one step of expectation and maximisation, with weak priors."""
        parts = self.parts(ratios)
        shares = (parts / parts.sum(axis=1, keepdims=True))[:, :-1]
        regular = shares.sum()
        squares = (shares * np.square(ratios[:, None] - MULTIPLES) / MULTIPLES).sum()
        variation = np.sqrt((squares + 3 * IntervalLaw.variation**2) / (regular + 3))
        return IntervalLaw(
            float(np.clip(variation, *VARIATION_RANGE)),
            float((regular + 0.5) / ((shares * MULTIPLES).sum() + 1)),
            float((ratios.size - regular + 0.2) / (ratios.size + 2)),
        )


@dataclass(frozen=True, eq=False)
class IntervalFit:
    law: IntervalLaw
    means_s: Times  # the true mean interval, at each of the train's intervals
    regularity: float  # nats by which the law explains the train better than random times do


def fit_intervals(times_s: Times) -> IntervalFit:
    """Return the law of a train of two spikes or more, with a mean that changes through time."""
    intervals_s, law = np.maximum(np.diff(times_s), 1e-6), IntervalLaw()
    for _ in range(ROUNDS):
        means_s = _likeliest_means_s(intervals_s, law)
        law = law.refitted(intervals_s / means_s)
    gain = law.log_density(intervals_s / means_s) - np.log(means_s)
    # A pause is cut short, or it would make the rest look better than random.
    held_s = np.minimum(intervals_s, MULTIPLES[-1] * means_s)
    chance_s = _sums_around(held_s) / _sums_around(np.ones_like(held_s))
    gain += np.log(chance_s) + held_s / chance_s
    cost = FITTING_COST + intervals_s.size / (2 * NEIGHBOURS)
    return IntervalFit(law, means_s, float(gain[held_s == intervals_s].sum()) - cost)


def _likeliest_means_s(intervals_s: Times, law: IntervalLaw) -> Times:
    """Return at each interval the mean that gives its neighbours the greatest likelihood."""
    table = law.log_density(np.exp(_LOG_RATIOS))
    places = np.rint((np.log(intervals_s)[:, None] - _LOG_MEANS - _LOG_RATIOS[0]) / LOG_STEP)
    likelihood = table.take(places.astype(np.intp), mode="clip") - _LOG_MEANS
    return np.asarray(np.exp(_LOG_MEANS[_sums_around(likelihood).argmax(axis=1)]))


def _sums_around(values: Times) -> Times:
    """Sum each row with its neighbours. At an end the window stays whole."""
    count, width = len(values), min(2 * NEIGHBOURS + 1, len(values))
    totals = np.concatenate([np.zeros_like(values[:1]), np.cumsum(values, axis=0)])
    firsts = (np.arange(count) - NEIGHBOURS).clip(0, count - width)
    return np.asarray(totals[firsts + width] - totals[firsts])
