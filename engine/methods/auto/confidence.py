"""The probability that each firing is right.

The weights are a logistic regression on some 70,000 firings of simulated and summed records, with
one or several channels, at 4 to 50 kHz. `make benchmark` shows how well they hold.
"""

import numpy as np

from ...matching.search.kernels.sweep import LEFT_OVER, MARGIN_NATS
from ...model import Samples, Times
from ...trains.intervals import fit_rhythm, intervals_around
from .source import Source

BASE = -3.6
PER_LOG_MARGIN = 1.7
PER_LOG_USUAL_MARGIN = 1.0  # a firing of a distinct unit is more often right, at any margin
PER_EXPECTATION_NAT = 0.57
PER_LOG_LEFT_OVER = -1.6
PER_NEIGHBOUR = -0.55
NEIGHBOUR_S = 0.002


def confidences(source: Source, everyone_s: Times, rate_hz: float) -> Samples:
    """`everyone_s` holds the firings of all sources, in order."""
    times_s = source.times / rate_hz
    margin = np.log1p(np.minimum(source.rows[:, MARGIN_NATS], 200))
    expectation = fit_rhythm(times_s).expectation(times_s, *intervals_around(times_s, times_s))
    first, last = (np.searchsorted(everyone_s, times_s + side * NEIGHBOUR_S) for side in (-1, 1))
    odds = (
        BASE
        + PER_LOG_MARGIN * margin
        + PER_LOG_USUAL_MARGIN * np.median(margin)
        + PER_EXPECTATION_NAT * np.clip(expectation, -5, 3)
        + PER_LOG_LEFT_OVER * np.log(np.clip(source.rows[:, LEFT_OVER], 0.7, 5))
        + PER_NEIGHBOUR * np.clip(last - first - 1, 0, 4)
    )
    return np.asarray(1 / (1 + np.exp(-odds)), np.float32)
