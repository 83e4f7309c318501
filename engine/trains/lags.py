"""Locked trains: the lag at which one train repeats another."""

from typing import NamedTuple

import numpy as np

from ..model import Flags, Times

MAX_LAG_S = 0.004  # between the points of one potential that two templates mark
JITTER_S = 0.0003  # to either side of a lag, within which two firings count as locked
MIN_SHARE = 0.5  # of a train's firings, which lie at one lag from those that it repeats


class Lag(NamedTuple):
    lag_s: float  # the others' times less the train's
    shared: int  # pairs of firings at about that lag


def densest_cluster(lags_s: Times, width_s: float) -> Times:
    """Return, sorted, the most lags that lie within one width. There must be at least one."""
    lags_s = np.sort(lags_s, axis=None)
    sizes = np.searchsorted(lags_s, lags_s + width_s) - np.arange(lags_s.size)
    return lags_s[sizes.argmax() :][: max(int(sizes.max()), 1)]


def commonest_lag(
    train_s: Times, others_s: Times, max_lag_s: float, jitter_s: float, most: int | None = None
) -> Lag:
    """Return the median and the size of the densest cluster of lags from a train to others.

    Each firing is paired with the others within `max_lag_s`, or with the first `most` of them.
    """
    first, last = np.searchsorted(others_s, [train_s - max_lag_s, train_s + max_lag_s])
    counts = (last - first).clip(0, most)
    if not counts.any():
        return Lag(0.0, 0)
    near = np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    cluster_s = densest_cluster(others_s[near] - np.repeat(train_s, counts), 2 * jitter_s)
    return Lag(float(np.median(cluster_s)), cluster_s.size)


def repeating_lag_s(
    train_s: Times, others_s: Times, max_lag_s: float = MAX_LAG_S, min_share: float = MIN_SHARE
) -> float | None:
    """Return what to add to a train to lay most of it on the others, or None if nothing does."""
    lag_s, shared = commonest_lag(train_s, others_s, max_lag_s, JITTER_S)
    return lag_s if shared > max(min_share * train_s.size, 1) else None


def near(times_s: Times, others_s: Times, reach_s: float) -> Flags:
    """Tell for each time whether one of the others, which are in order, lies within reach."""
    first, last = np.searchsorted(others_s, [times_s - reach_s, times_s + reach_s])
    return np.asarray(first < last)
