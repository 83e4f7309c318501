"""Finding the shapes that recur among the spikes of a signal."""

from typing import NamedTuple

import numpy as np

from ...matching.search.kernels.cutting import cut_channels
from ...matching.search.segment import Segment, smoothed
from ...model import Flags, Indices, Samples, Times
from ...model.cores import side_by_side
from ...trains.lags import near

SPIKE_SD = 5.5  # of a piece's energy above the noise's, at which a spike is worth a look
ARRAY_SPIKE_SD = 9.0  # on one channel of many, of which some are often high by chance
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


class Spikes(NamedTuple):
    """Where a signal's energy peaks, in fractional samples and in rising order."""

    places: Times
    levels: Samples  # of the noise
    patches: Indices  # which of `patches_of` each lies on

    def only(self, which: Flags | Indices) -> "Spikes":
        return Spikes(self.places[which], self.levels[which], self.patches[which])


def patches_of(segment: Segment) -> list[Indices]:
    """Return the sets of channels on which spikes are compared. The first has them all."""
    return [np.arange(len(segment.signal)), *(() if segment.patches is None else segment.patches)]


def find_spikes(segment: Segment, signal: Samples, levels: Samples) -> Spikes:
    """On an array, a spike belongs to the channel on which it is larger than on those nearby.

    One that stands out on no channel, but on all together, belongs to all.
    """
    power = np.einsum("cs,cs->s", signal, signal)[None] / np.float32(len(signal))
    places, _ = _peaks(segment, power, levels, SPIKE_SD / len(signal) ** 0.5, np.zeros((1, 1), int))
    patches = np.zeros(places.size, int)
    if segment.patches is not None:
        local, rows = _peaks(segment, np.square(signal), levels, ARRAY_SPIKE_SD, segment.patches)
        places = places[~near(places, np.sort(local), 2 * segment.piece)]
        places, patches = np.append(places, local), np.append(patches[: places.size], rows + 1)
    found = Spikes(places, levels[np.round(places).astype(int)], patches)
    return found.only(np.argsort(places, kind="stable"))


def _peaks(
    segment: Segment, powers: Samples, levels: Samples, high_sd: float, rivals: Indices
) -> tuple[Times, Indices]:
    """Return the places and rows of the peaks that no rival row exceeds. It smooths `powers`."""
    for power in powers:
        power[:] = smoothed(smoothed(power, segment.piece), segment.piece // 2) / segment.share
    least = levels[1:-1] * (1 + high_sd * (2 / (segment.piece * segment.share)) ** 0.5)
    inner = powers[:, 1:-1]
    high = (inner > least) & (inner > powers[:, :-2]) & (inner >= powers[:, 2:])
    rows, peaks = np.nonzero(high)
    peaks, reach = peaks + 1, 2 * segment.piece
    around = np.clip(peaks[:, None] + np.arange(-reach, reach + 1), 0, powers.shape[1] - 1)
    for column in rivals.T:
        kept = powers[column[rows, None], around].max(axis=1, initial=0) <= powers[rows, peaks]
        peaks, rows, around = peaks[kept], rows[kept], around[kept]
    before, at, after = (powers[rows, peaks + step] for step in (-1, 0, 1))
    return peaks + 0.5 * (before - after) / (before - 2 * at + after), rows


def find_clusters(segment: Segment, signal: Samples, spikes: Spikes, least: int) -> list[Cluster]:
    """Return each group of `least` or more like spikes."""
    half, batches = max(segment.slowed(COMPARED_S), 6), []
    for patch, channels in enumerate(patches_of(segment)):
        own = spikes.only(spikes.patches == patch)
        sizes = np.square(cut_channels(signal, channels, own.places, half)).sum(axis=(1, 2))
        order = np.argsort(-sizes, kind="stable")  # like spikes are of like size
        for first in range(0, len(order) - least + 1, MOST_SPIKES):
            batches.append((channels, own.only(order[first : first + MOST_SPIKES])))
    found = side_by_side(lambda batch: _cluster(segment, signal, *batch, half, least), batches)
    return [cluster for clusters in found for cluster in clusters]


def _cluster(
    segment: Segment, signal: Samples, channels: Indices, found: Spikes, half: int, least: int
) -> list[Cluster]:
    spikes, levels = found.places, found.levels
    count, reach = len(spikes), segment.slowed(MAX_LAG_S)
    wide = [cut_channels(signal, channels, spikes + step, half + reach) for step in (0, 0.5)]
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
        like = np.flatnonzero(free & (distance[seed] < NEAR))
        if not free[seed] or like.size < least:
            continue
        members = like[np.argsort(distance[seed, like], kind="stable")[:MOST_MEMBERS]]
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
