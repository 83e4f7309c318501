"""Auto- and cross-correlograms: how many pairs of firings lie at each lag."""

import numpy as np

from ...model import Indices, Times

CHANCE_HALF_S = 0.5  # the lags over which chance is averaged: several intervals of a slow unit


def pairs_between(train_s: Times, other_s: Times, edges_s: Times) -> Indices:
    """Return for each bin the pairs whose lag, the other's time less the train's, lies in it.

    If the two are the same array, no firing is paired with itself.
    """
    first, last = np.searchsorted(other_s, train_s + edges_s[[0, -1], None])
    counts = last - first
    own = np.repeat(np.arange(train_s.size), counts)
    other = np.arange(own.size) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    lags_s = other_s[other] - train_s[own]
    return np.histogram(lags_s[own != other] if train_s is other_s else lags_s, edges_s)[0]


def chance_pairs_per_s(train_s: Times, other_s: Times) -> float:
    """Return the pairs for each second of lag if the trains were unrelated but for their rates."""
    first, last = np.searchsorted(other_s, (train_s - CHANCE_HALF_S, train_s + CHANCE_HALF_S))
    return float((last - first).sum() - train_s.size * (train_s is other_s)) / (2 * CHANCE_HALF_S)


def close_firings_s(train_s: Times, other_s: Times, within_s: float) -> Times:
    """Return the firings of a train that have another, or one of the other train, that near."""
    first, last = np.searchsorted(other_s, (train_s - within_s, train_s + within_s))
    return np.asarray(train_s[last - first > (train_s is other_s)])
