"""The one distance between waveforms."""

import numpy as np

from ...model import Floats, Samples

STEPS = 4  # lags that are tried for each sample


def shape_distances(waves: Samples, others: Samples, reach: int) -> tuple[Samples, Floats]:
    """Compare each of (wave, channel, sample) with each of the others, at its best lag.

    Return the distances |a − b|² / ((|a|² + |b|²) / 2), where 0 is equal and 2 unrelated, and by
    how many samples, up to `reach`, each other wave lies later. Both are by (wave, other).
    """
    size = 1 << (waves.shape[-1] + reach).bit_length()
    spectra, steps = np.fft.rfft(others, size), np.arange(-reach * STEPS, reach * STEPS + 1)
    best = np.zeros((len(waves), len(others)), np.float32)
    lags = np.zeros(best.shape)
    mine, theirs = (np.asarray(each.any(axis=2)) for each in (waves, others))
    for index, spectrum in enumerate(np.fft.rfft(waves, size).conj()):  # a row at a time is small
        channels = np.flatnonzero(mine[index])
        near = np.flatnonzero(theirs[:, channels].any(axis=1))  # on an array, most are not
        shared = (spectrum[channels] * spectra[near[:, None], channels]).sum(axis=1)
        products = np.fft.irfft(shared, size * STEPS)[:, steps] * STEPS
        best[index, near] = products.max(axis=1)
        lags[index, near] = steps[products.argmax(axis=1)] / STEPS
    energy = np.add.outer(np.square(waves).sum(axis=(1, 2)), np.square(others).sum(axis=(1, 2)))
    return 2 - 4 * best / (energy + 1e-20), lags


def shape_distance(wave: Samples, other: Samples, reach: int) -> tuple[float, float]:
    """Return `shape_distances` of one pair."""
    distances, lags = shape_distances(wave[None], other[None], reach)
    return float(distances[0, 0]), float(lags[0, 0])
