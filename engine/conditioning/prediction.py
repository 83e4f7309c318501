"""Linear prediction, and with it the likeliest values of samples that were lost to clipping."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model import Floats, Indices

LEAST_ORDER = 6
MOST_ROUNDS = 30
EXCHANGES = 10  # rounds in which a sample that was held at the limit may leave it again


def fit_predictor(parts: Iterable[Floats], order: int) -> Floats:
    """Return the filter that leaves the error of predicting each step. NaN is left out."""
    gram = np.zeros((order + 1, order + 1))
    for values in parts:
        if values.size > order + 1:
            rows = sliding_window_view(np.diff(values), order + 1)
            rows = rows[np.isfinite(rows).all(axis=1)]
            gram += rows.T @ rows
    weights = np.linalg.lstsq(gram[1:, 1:], -gram[1:, 0])[0]
    return np.convolve(np.append(1, weights), [1, -1])


def solve_at(lags: Floats, places: Indices, targets: Floats) -> Floats:
    """Solve Q·x = targets, where Q[i, j] is the autocorrelation `lags` at places[i] − places[j]."""
    from scipy.linalg import solveh_banded  # slow to import

    order = lags.size // 2
    if places.size < 2:
        return np.asarray(targets / lags[order])
    ahead = np.append(places, np.full(order, places[-1] + order + 1))
    distances = sliding_window_view(ahead, places.size)[: places.size] - places
    bands = np.append(lags[order:], 0)[np.minimum(distances, order + 1)]
    bands[0] *= 1 + 1e-6  # keeps a long saturation near its limit
    return np.asarray(solveh_banded(bands, targets, lower=True, check_finite=False))


def pulled(values: Floats, lags: Floats) -> Floats:
    """Return the gradient of half the energy of the prediction error."""
    return np.convolve(np.pad(values, lags.size // 2, mode="edge"), lags, "valid")


def beyond_limit(values: Floats, lags: Floats, lost: Indices, outward: Floats) -> Floats:
    """Return what to add to the lost samples, each only outward, for the least prediction error.

    Without that bound this is the method of Janssen, Veldhuis and Vries (1986).
    """
    pull, free = pulled(values, lags)[lost], np.ones(lost.size, bool)
    for round_ in range(MOST_ROUNDS):
        change = np.zeros(lost.size)
        change[free] = solve_at(lags, lost[free], -pull[free])
        inward, eager = change * outward < 0, np.zeros(lost.size, bool)
        if round_ < EXCHANGES and not free.all():
            moved = np.zeros(values.size)
            moved[lost] = change
            eager = ~free & ((pull + pulled(moved, lags)[lost]) * outward < 0)
        if not (inward.any() or eager.any()):
            break
        free = free & ~inward | eager
    return np.maximum(change * outward, 0) * outward
