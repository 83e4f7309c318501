"""The first two interval steps, which leave one train for each MUAP."""

import numpy as np

from ...model import Progress, Times, no_progress
from ...trains.lags import repeating_lag_s
from .classification import SpikeTrain, energy
from .intervals import fit_intervals
from .spikes import FINER, Spectra

FEWEST_TO_ABSORB = 5  # spikes, for a train to absorb others
CONTEXT_S = 5.0  # on each side of the smaller train, over which regularity is judged
DUPLICATE_SPIKE_S = 0.001  # spikes of merged trains that are this close are one
LATEST_COMPONENT_S = 0.025  # from one spike of a MUAP to another
LOCKED_SHARE = 0.2  # of a train at one lag from another; chance puts about 0.01 there


def merge_trains(
    trains: list[SpikeTrain], rate_hz: float, merge_share: float, progress: Progress = no_progress
) -> list[Times]:
    """Return the trains, each joined with shorter ones of like shape that make it more regular."""
    trains = sorted(trains, key=lambda train: -train.times_s.size)
    shapes, free = np.array([train.shape for train in trains]), np.ones(len(trains), bool)
    merged = []
    for index, longer in enumerate(trains):
        if longer.times_s.size < FEWEST_TO_ABSORB:
            break
        if not free[index]:
            continue
        free[index], times_s = False, longer.times_s
        others = np.flatnonzero(free)
        mismatch, lags = shape_mismatch(longer.shape, shapes[others])
        for place in np.argsort(mismatch, kind="stable")[: (mismatch < merge_share).sum()]:
            progress(index / len(trains), "merging templates")
            moved_s = trains[others[place]].times_s + lags[place] / rate_hz
            if _more_regular_together(times_s, moved_s):
                times_s, free[others[place]] = _united(times_s, moved_s), False
        merged.append(times_s)
    return merged


def shape_mismatch(shape: Spectra, others: Spectra) -> tuple[Times, Times]:
    """Return e² over the greater energy at the best lag, and the samples to add to others' times.

    The lag matters because noise decides which of two like phases is a spike's peak.
    """
    points = 2 * shape.shape[-1] * FINER
    products = np.fft.irfft((others * shape.conj()).sum(axis=1), points) * FINER
    own, theirs = energy(shape), energy(others)
    lags = (products.argmax(axis=1) + points // 2) % points - points // 2
    return (own + theirs - 2 * products.max(axis=1)) / np.maximum(own, theirs), lags / FINER


def drop_time_locked(trains: list[Times]) -> list[Times]:
    """Return the trains, less each that follows a longer one at a fixed lag."""
    ranked = sorted(trains, key=lambda train: -train.size)
    return [
        train
        for index, train in enumerate(ranked)
        if all(
            repeating_lag_s(train, longer, LATEST_COMPONENT_S, LOCKED_SHARE) is None
            for longer in ranked[:index]
        )
    ]


def _more_regular_together(longer_s: Times, other_s: Times) -> bool:
    first, last = np.searchsorted(longer_s, (other_s[0] - CONTEXT_S, other_s[-1] + CONTEXT_S))
    near_s = longer_s[first:last]
    if near_s.size < 2:
        return False
    apart = fit_intervals(near_s).regularity
    if other_s.size >= FEWEST_TO_ABSORB:
        apart += max(fit_intervals(other_s).regularity, 0)
    both_s = _united(near_s, other_s)
    return both_s.size > 1 and fit_intervals(both_s).regularity > max(apart, 0)


def _united(a_s: Times, b_s: Times) -> Times:
    both_s = np.sort(np.concatenate([a_s, b_s]))
    return both_s[np.diff(both_s, prepend=-np.inf) > DUPLICATE_SPIKE_S]
