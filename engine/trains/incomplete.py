"""The period of a train that may lack most of its firings.

An interval is k periods with the probability p (1 - p)^(k - 1), or else it is stray: a pause, a
doublet, or the work of a false firing. `intervals.fit_rhythm` starts from the median interval,
which is no longer one period once half the firings are missed, so this fit searches a grid.
"""

import math
from itertools import product

import numpy as np

from ..model import Indices, Times
from .intervals import multiple_densities, multiple_shares

PERIODS_S = np.geomspace(0.02, 0.33, 95)  # 3% apart
FOUND_SHARES = (0.98, 0.85, 0.7, 0.5, 0.3)  # the values of p that are tried
VARIATIONS = (0.08, 0.13, 0.19, 0.27)  # and those of an interval's SD over its mean
MULTIPLES = np.arange(1, 13)
STRAY_SHARE, STRAY_PERIODS = 0.03, 4.0
NEIGHBOURS = 15  # intervals on each side, which give the period at a place
_RATIOS = np.geomspace(0.01, 100, 900)  # of an interval to the period, for tables of the law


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
    shares = (1 - STRAY_SHARE) * multiple_shares(found, MULTIPLES)
    stray = STRAY_SHARE / STRAY_PERIODS / (1 + _RATIOS / STRAY_PERIODS) ** 2
    return np.column_stack([stray, shares * multiple_densities(_RATIOS, variation, MULTIPLES)])
