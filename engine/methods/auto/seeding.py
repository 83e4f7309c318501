"""Finding the shapes that recur among the spikes of a signal."""

from typing import NamedTuple

import numpy as np

from ...matching.search.blocks import Segment, smoothed
from ...matching.waveforms.interpolation import cut
from ...model import Samples, Times

SPIKE_SD = 5.5  # of a piece's energy above the noise's, at which a spike is worth a look
MOST_SPIKES = 900  # comparing them costs the square of this
COMPARED_S = 0.0011  # on each side of a spike
MAX_LAG_S = 0.0003
MOST_MEMBERS = 24
VARIATION = 0.04  # of their energy, by which two potentials of one unit may differ
NEAR = 1.0  # times the distance that noise and variation explain
COVERED = 1.5


class Cluster(NamedTuple):
    """A group of like spikes. Places are fractional samples, in rising order."""

    typical: Times  # aligned with each other
    covered: Times  # all that its mean explains
    level: float  # of the noise


def find_spikes(segment: Segment, signal: Samples, levels: Samples) -> tuple[Times, Samples]:
    """Return the places in a signal where its energy peaks, and their noise levels."""
    freedom = segment.piece * len(signal) * segment.share
    power = np.square(signal).mean(axis=0) / np.float32(segment.share)
    power = smoothed(smoothed(power, segment.piece), segment.piece // 2)
    inner = power[1:-1]
    high = inner > levels[1:-1] * (1 + SPIKE_SD * (2 / freedom) ** 0.5)
    peaks = 1 + np.flatnonzero(high & (inner > power[:-2]) & (inner >= power[2:]))
    reach = 2 * segment.piece
    around = power.take(peaks[:, None] + np.arange(-reach, reach + 1), mode="clip")
    peaks = peaks[around.max(axis=1, initial=0) <= power[peaks]]
    before, at, after = power[peaks - 1], power[peaks], power[peaks + 1]
    return peaks + 0.5 * (before - after) / (before - 2 * at + after), levels[peaks]


def find_clusters(
    segment: Segment, signal: Samples, spikes: Times, levels: Samples, least: int
) -> list[Cluster]:
    """Return each group of `least` or more like spikes."""
    half = max(segment.slowed(COMPARED_S), 6)
    sizes = np.square(cut(signal, spikes, half)).sum(axis=(1, 2))
    order = np.argsort(-sizes, kind="stable")
    groups = []
    step = MOST_SPIKES
    for first in range(0, len(order), step):  # like spikes are of like size
        chosen = order[first : first + step]
        if len(chosen) >= least:
            groups += _cluster(segment, signal, spikes[chosen], levels[chosen], half, least)
    return groups


def _cluster(
    segment: Segment, signal: Samples, spikes: Times, levels: Samples, half: int, least: int
) -> list[Cluster]:
    count, reach = len(spikes), segment.slowed(MAX_LAG_S)
    wide = [cut(signal, spikes + step, half + reach) for step in (0, 0.5)]
    lags = np.arange(-2 * reach, 2 * reach + 1) / 2
    moved = np.stack([wide[i % 2][..., i // 2 : i // 2 + 2 * half + 1] for i in range(lags.size)])
    moved = moved.reshape(lags.size, count, -1)
    energies = np.square(moved).sum(axis=2)
    waves, energy = moved[2 * reach], energies[2 * reach]
    ones = np.ones((count, 1), np.float32)
    left = np.hstack([-2 * waves, ones])
    distance = np.full((count, count), np.inf, np.float32)
    for other, own in zip(moved, energies, strict=True):
        np.minimum(distance, left @ np.hstack([other, own[:, None]]).T, out=distance)
    noise = levels * np.float32(waves.shape[1] * segment.share)
    allowed = noise + np.float32(VARIATION) * energy
    distance += energy[:, None]
    distance /= allowed[:, None] + allowed
    crowding = np.partition(distance, least - 1, axis=1)[:, least - 1]
    order = np.argsort(crowding * (allowed / energy) ** 0.5, kind="stable")

    free = np.ones(count, bool)
    groups = []
    for seed in order[crowding[order] < NEAR].tolist():
        near = np.flatnonzero(free & (distance[seed] < NEAR))
        if not free[seed] or near.size < least:
            continue
        members = near[np.argsort(distance[seed, near], kind="stable")[:MOST_MEMBERS]]
        mean = waves[seed]
        for _ in range(2):
            best = (energies[:, members] - 2 * moved[:, members] @ mean).argmin(axis=0)
            mean = moved[best, members].mean(axis=0)
        errors = energies - 2 * moved @ mean + mean @ mean
        error = errors.min(axis=0) / (noise + VARIATION * (mean @ mean))
        covered = error < COVERED
        fresh = np.count_nonzero(covered & free) > 0.5 * np.count_nonzero(covered)
        free[covered] = free[members] = False
        if fresh:
            times = spikes[members] + lags[errors[:, members].argmin(axis=0)]
            groups.append(
                Cluster(np.sort(times), np.sort(spikes[covered]), float(levels[members].mean()))
            )
    return groups
