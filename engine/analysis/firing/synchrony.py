"""Synchronization: whether two units fire within a few ms of each other more often than by chance.

By chance, a firing of one unit lies anywhere in the other's interval around it. That gives the
expected histogram for the intervals as they were, however the two rates rise and fall together.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ...model import Indices, Progress, Times, no_progress
from .train import PAUSE_S, Train

WINDOW_S = 0.006  # on each side; fixed, since a window fitted to the peak would find one in noise
BIN_S, BINS = 0.002, 25  # on each side
MIN_FIRINGS = 30
LEVEL = 0.05  # the chance that any pair of a session is called synchronized wrongly
SHIFTS_S = np.outer((-1, 1), np.linspace(0.03, 0.6, 20)).ravel()  # which undo any synchrony
LAGS_S: Times = (np.arange(-BINS, BINS, dtype=np.float64) + 0.5) * BIN_S


@dataclass(frozen=True, eq=False)
class Synchrony:
    units: tuple[int, int]  # the reference, which has fewer firings, and the other
    firings: int  # of the reference, while the other is active
    coincident: int  # those with a firing of the other within the window
    expected: float
    extra_percent: float  # (coincident - expected) / firings
    extra_per_s: float
    p_value: float  # of so many or more
    counts: Indices  # the cross-interval histogram, at `LAGS_S`
    chance_counts: Times
    significant: bool = False  # by Holm's rule over all the pairs


def synchronization(
    trains: Mapping[int, Train], progress: Progress = no_progress
) -> list[Synchrony]:
    """Return the test of each pair of units that fire together for long enough."""
    pairs, found = list(combinations(trains, 2)), []
    for index, pair in enumerate(pairs):
        progress(index / len(pairs), "testing synchronization")
        a, b = sorted(pair, key=lambda id_: trains[id_].time_s.size)
        if tested := _test_pair((a, b), trains[a], trains[b]):
            found.append(tested)
    for rank, index in enumerate(sorted(range(len(found)), key=lambda at: found[at].p_value)):
        if found[index].p_value > LEVEL / (len(found) - rank):
            break
        found[index] = replace(found[index], significant=True)
    return found


def _test_pair(units: tuple[int, int], reference: Train, other: Train) -> Synchrony | None:
    from scipy.special import betainc

    if reference.time_s.size < MIN_FIRINGS:
        return None
    back_s, forward_s = _cross_intervals(reference.time_s, other)
    if (firings := back_s.size) < MIN_FIRINGS:
        return None
    coincident, expected, _ = _coincidences(back_s, forward_s)
    # Regular trains of like rates stay in step for a while, so their counts scatter more than a
    # binomial's. Shifted copies show by how much, and the test counts that many fewer firings.
    shifted = (_coincidences(*_cross_intervals(reference.time_s + s, other)) for s in SHIFTS_S)
    scatter = max(float(np.mean([(n - mean) ** 2 / max(var, 1) for n, mean, var in shifted])), 1)
    share, rest = min(expected / firings, 1), (firings - coincident) / scatter + 1
    p_value = float(betainc(coincident / scatter, rest, share)) if coincident else 1.0

    edges_s, around_s = np.arange(BINS + 1) * BIN_S, back_s + forward_s
    before, after = (np.histogram(each, edges_s)[0] for each in (back_s, forward_s))
    chance = np.diff(np.minimum(edges_s / around_s[:, None], 1).sum(axis=0))
    own_s = reference.intervals_s.clip(max=PAUSE_S)
    return Synchrony(
        units,
        firings,
        coincident,
        expected,
        100 * (coincident - expected) / firings,
        (coincident - expected) / max(firings * float(own_s.mean()), BIN_S),
        p_value,
        np.concatenate([before[::-1], after]),
        np.concatenate([chance[::-1], chance]),
    )


def _cross_intervals(time_s: Times, other: Train) -> tuple[Times, Times]:
    """Return the times back and on to the other's nearest firings, outside its pauses."""
    after = np.searchsorted(other.time_s, time_s)
    inside = (after > 0) & (after < other.time_s.size)
    time_s, after = time_s[inside], after[inside]
    active = other.intervals_s[after - 1] <= PAUSE_S
    return (time_s - other.time_s[after - 1])[active], (other.time_s[after] - time_s)[active]


def _coincidences(back_s: Times, forward_s: Times) -> tuple[int, float, float]:
    """Return the count of coincident firings, and its mean Σp and variance Σp(1 - p) by chance.

    p = 2 × window / the other unit's interval around the firing.
    """
    chances = np.minimum(2 * WINDOW_S / (back_s + forward_s), 1)
    count = np.count_nonzero(np.minimum(back_s, forward_s) <= WINDOW_S)
    return int(count), float(chances.sum()), float(chances @ (1 - chances))
