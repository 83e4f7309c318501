"""A unit's rate at each firing, which begins and ends where its train does."""

from typing import NamedTuple

import numpy as np

from ...model import Floats, Times
from .sustained import LONGEST_INTERVAL_S
from .train import Train


class RateRun(NamedTuple):
    time_s: Times  # of the firing that ends each interval
    instantaneous_hz: Floats
    smoothed_hz: Floats


def rate_runs(train: Train, window_s: float) -> list[RateRun]:
    """Return the rates in each run of firings that no pause or excluded stretch breaks.

    The smoothed rate is Σ w / Σ (w · interval), where w is a Hann window over the intervals' ends.
    Unlike a window over the firings alone, it does not fall to zero at a run's ends.
    """
    intervals_s, runs = train.intervals_s, []
    kept = np.flatnonzero(train.counted & (intervals_s > 0) & (intervals_s <= LONGEST_INTERVAL_S))
    for run in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1) if kept.size else ():
        ends_s, own_s = train.time_s[1:][run], intervals_s[run]
        count, span_s = (_hann_sums(ends_s, each, window_s) for each in (np.ones(run.size), own_s))
        runs.append(RateRun(ends_s, 1 / own_s, count / span_s))
    return runs


def _hann_sums(at_s: Times, values: Floats, window_s: float) -> Floats:
    """Return Σ value · (1 + cos(2π lag / window)) around each time, by running sums of phases."""
    first, last = np.searchsorted(at_s, (at_s - window_s / 2, at_s + window_s / 2))
    phases = np.exp(2j * np.pi * at_s / window_s)
    plain, turned = (np.append(0, np.cumsum(each)) for each in (values, values / phases))
    return np.asarray(plain[last] - plain[first] + (phases * (turned[last] - turned[first])).real)
