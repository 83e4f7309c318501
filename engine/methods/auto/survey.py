"""A first look at the whole record: where its spikes lie, and where their shapes suddenly change.

At a sudden change, the spikes on each side find their like on their own side only. A shape that
drifts, or comes back with the force, finds it on both. A stretch in which the baseline swings is
set apart too, so that what a moving needle stirs up stays out of the units around it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...conditioning.swings import swinging_stretches_s
from ...conditioning.whitening import WhitenedSignal
from ...matching.search.kernels.cutting import cut_channels
from ...matching.search.segment import Segment, noise_levels
from ...model import Floats, Indices, Samples, Times
from ...model.cores import side_by_side
from .seeding import COMPARED_S, MAX_LAG_S, find_spikes, patches_of

READ_S = 10.0  # of signal at a time
MOST_THREADS = 2  # since each holds several copies of that
BIN_S, MOST_IN_BIN = 0.25, 15  # only the largest spikes of each bin are kept
CLEAR_ENERGY = 3.0  # times the noise's, from which a spike shows its shape
NEAR = 45  # spikes on each side of a change, whose like is sought
FAR = 240  # spikes on each side, among which it is sought
DISTANCE_RANGE = (0.01, 0.5)  # nearer is no more alike, and further no less
CHANGE_NATS = 0.5  # log(distance across / distance on the own side), as a mean on each side
SHORTEST_EPOCH_S = 1.0


@dataclass(frozen=True, eq=False)
class Survey:
    """Times are in samples of the whitened signal."""

    spikes: Times
    changes: list[int]
    moving: list[tuple[int, int]]  # the stretches in which the baseline swings


def survey(signal: WhitenedSignal, start: int, stop: int) -> Survey:
    step = round(READ_S * signal.rate_hz)
    edges = np.linspace(start, stop, 1 + max(round((stop - start) / step), 1)).astype(int).tolist()
    parts = side_by_side(lambda pair: _clear_spikes(signal, *pair), pairwise(edges), MOST_THREADS)
    spikes, waves = (np.concatenate(each) for each in zip(*parts, strict=True))
    shortest = SHORTEST_EPOCH_S * signal.rate_hz
    moving_s = swinging_stretches_s(signal.recording, start / signal.rate_hz, stop / signal.rate_hz)
    moving = [(round(a_s * signal.rate_hz), round(b_s * signal.rate_hz)) for a_s, b_s in moving_s]
    changes = [at for ends in moving for at in ends if start + shortest <= at <= stop - shortest]
    if spikes.size <= 2 * NEAR:
        return Survey(spikes, changes, moving)
    reach = max(round(MAX_LAG_S * signal.slowness * signal.rate_hz), 1)
    strength, contrast = _change_scores(_log_distances(waves, reach))
    for index in np.argsort(-contrast, kind="stable").tolist():
        at = round((spikes[index - 1] + spikes[index]) / 2)
        apart = all(abs(at - other) >= shortest for other in (start, stop, *changes))
        if strength[index] > CHANGE_NATS and apart:
            changes.append(at)
            strength[max(index - NEAR, 0) : index + NEAR] = 0
    return Survey(spikes, sorted(changes), moving)


def _clear_spikes(signal: WhitenedSignal, start: int, stop: int) -> tuple[Times, Samples]:
    """Return the largest spikes' times, and their waveforms with room to align them."""
    values = signal.read(start, stop)
    segment = Segment(
        values,
        start,
        signal.rate_hz,
        signal.share,
        slowness=signal.slowness,
        patches=signal.patches,
    )
    levels = noise_levels(segment, values, np.arange(start, stop, dtype=float))
    times, levels, patches = find_spikes(segment, values, levels)
    half = max(segment.slowed(COMPARED_S), 6) + segment.slowed(MAX_LAG_S)
    channels, power = patches_of(segment), np.zeros(times.size)
    lies = np.zeros((len(channels), len(values), 1), bool)
    for patch, own in enumerate(channels):
        lies[patch, own] = True
        waves = cut_channels(values, own, times[patches == patch], half)
        power[patches == patch] = np.square(waves).mean(axis=(1, 2))
    bins = times // segment.samples(BIN_S)
    order = np.lexsort((-power, bins))
    largest = np.sort(order[np.arange(order.size) - np.searchsorted(bins, bins) < MOST_IN_BIN])
    kept = largest[power[largest] > CLEAR_ENERGY * signal.share * levels[largest]]
    waves = cut_channels(values, np.arange(len(values)), times[kept], half)
    return times[kept] + start, waves * lies[patches[kept]]


def _log_distances(waves: Samples, reach: int) -> Samples:
    """Return each spike's log distance from the FAR before it, itself and the FAR after it."""
    count, channels, length = waves.shape
    half = length // 2 - reach
    band = np.empty((count, 2 * FAR + 1), np.float32)
    for first in range(0, count, FAR):
        low, high = max(first - FAR, 0), min(first + 2 * FAR, count)
        own = waves[first : first + FAR, :, reach:-reach].reshape(-1, channels * (2 * half + 1))
        lags = np.arange(-3 * reach, 3 * reach + 1) / 3
        rows = waves[low:high].reshape(-1, length)
        moved = cut_channels(rows, np.arange(len(rows)), length // 2 + lags, half)
        least = np.full((len(own), 3 * FAR), np.inf, np.float32)
        known = least[:, low - first + FAR : high - first + FAR]
        for others in moved.reshape(lags.size, high - low, -1):
            np.minimum(known, np.square(others).sum(axis=1) - 2 * own @ others.T, out=known)
        least = 1 + least / np.square(own).sum(axis=1, keepdims=True)
        index = np.arange(len(own))[:, None]
        band[first : first + FAR] = least[index, index + np.arange(2 * FAR + 1)]
    band[:, FAR] = np.inf
    return np.log(np.minimum(np.maximum(band, 0) + DISTANCE_RANGE[0], DISTANCE_RANGE[1]))


def _change_scores(band: Samples) -> tuple[Floats, Floats]:
    """Return for a change just before each spike its weakest evidence, and a score to place it by.

    A spike's best match across the change is compared with the best on its own side, and with the
    best that lies equally far away on its own side, which drift would make no better.
    """
    count, steps = len(band), np.arange(1, NEAR + 1)
    places: Indices = np.arange(NEAR, count - NEAR + 1)[:, None]
    evidence = []
    for ahead, spikes in ((band, places - steps), (band[:, ::-1], places + steps - 1)):
        across = np.minimum.accumulate(ahead[:, :FAR:-1], axis=1)[:, ::-1][:, :NEAR]
        own = np.minimum.accumulate(ahead[:, : FAR + NEAR], axis=1)[:, FAR:]
        middle = ahead[:, FAR - 2 * NEAR + 1 : FAR + 2 * NEAR]
        windows = sliding_window_view(middle, NEAR, axis=1).min(axis=2)
        mirrored = windows[:, 2 * NEAR :] - windows[:, NEAR - 1 :: -1]
        evidence += [each[spikes, steps - 1].mean(axis=1) for each in (across - own, mirrored)]
    strength, contrast = np.zeros((2, count))
    strength[places[:, 0]] = np.min(evidence, axis=0)
    contrast[places[:, 0]] = evidence[0] + evidence[2]
    return strength, contrast
