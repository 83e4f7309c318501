"""The lag at which one train repeats another."""

import numpy as np

from ..model import Times

MAX_LAG_S = 0.004  # between the points of one potential that two templates mark
JITTER_S = 0.0003
MIN_SHARE = 0.5  # of a train's firings, which lie at one lag from those that it repeats


def repeating_lag_s(
    train_s: Times, others_s: Times, max_lag_s: float = MAX_LAG_S, min_share: float = MIN_SHARE
) -> float | None:
    """Return what to add to a train to lay most of it on the others, or None if nothing does."""
    first, last = np.searchsorted(others_s, [train_s - max_lag_s, train_s + max_lag_s])
    each = [others_s[a:b] - time_s for a, b, time_s in zip(first, last, train_s, strict=True)]
    lags_s = np.sort(np.concatenate([[], *each]))
    counts = np.searchsorted(lags_s, lags_s + 2 * JITTER_S) - np.arange(lags_s.size)
    if counts.max(initial=0) <= max(min_share * train_s.size, 1):
        return None
    return float(np.median(lags_s[counts.argmax() :][: counts.max()]))
