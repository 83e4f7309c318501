"""How distinct the units' spikes are: the separation matrix of McGill, Cummins and Dorfman."""

from dataclasses import dataclass

import numpy as np

from ...conditioning.differentiation import THRESHOLD_FACTOR, Differentiated, baseline_threshold
from ...conditioning.noise import excerpts
from ...matching.waveforms.interpolation import REACH, cut
from ...model import Decomposition, Recording, Samples, Times
from .potentials import evenly_chosen

LENGTH = 32  # L, in samples at about 10 kHz
MOST_FIRINGS = 100  # of a unit, whose median is its spike
PEAK_STEP = 0.05  # samples


@dataclass(frozen=True, eq=False)
class Separation:
    units: tuple[int, ...]  # those that have firings
    matrix: Times  # by (unit, unit); 5 or more lets over 95% of the spikes be told apart


def separation_matrix(
    recording: Recording, decomposition: Decomposition, order: int = 2
) -> Separation:
    """Return the distances between the units' spikes, aligned at their peaks, over the noise.

    The spikes are taken after the differentiator of `order`, which is 0 for none.
    """
    source = Differentiated(recording, order)
    pieces = [source.read(a // source.step, b // source.step + 1) for a, b in excerpts(recording)]
    baseline = np.concatenate([_level(piece) for piece in pieces], axis=1)
    noise_mv = baseline_threshold(baseline) / THRESHOLD_FACTOR
    trains = {id_: train for id_ in decomposition.units if (train := decomposition.train(id_)).size}
    spikes = np.array([_spike(source, train) for train in trains.values()])
    return Separation(
        tuple(trains), separations(spikes.reshape(-1, noise_mv.size, LENGTH), noise_mv)
    )


def separations(waves: Samples, noise_mv: Times) -> Times:
    """Return E / (√L σ) between waves by (unit, channel, sample). Channels add in squares."""
    scaled = waves / np.where(noise_mv > 0, noise_mv, np.inf)[:, None]
    energy = np.square(scaled[:, None] - scaled).sum(axis=(2, 3))
    return np.asarray(np.sqrt(energy / waves.shape[2]))


def _spike(source: Differentiated, train_s: Times) -> Samples:
    """Return the median of a unit's spikes, centred on its peak, by (channel, sample)."""
    half, waves = LENGTH + REACH, []
    for centre in (evenly_chosen(train_s, MOST_FIRINGS) * source.rate_hz).tolist():
        start = int(centre) - half - REACH
        piece = _level(source.read(start, start + 2 * (half + REACH + 1)))
        waves.append(cut(piece, centre - start, half)[0])
    wave = np.median(waves, axis=0)
    places = half + np.arange(-LENGTH / 2, LENGTH / 2, PEAK_STEP)
    peak = places[np.abs(cut(wave, places, 0)).max(axis=(1, 2)).argmax()]
    return cut(wave, peak, LENGTH // 2)[0, :, :-1]


def _level(piece: Samples) -> Samples:
    """Return each channel less its median."""
    return np.asarray(piece - np.median(piece, axis=1, keepdims=True))
