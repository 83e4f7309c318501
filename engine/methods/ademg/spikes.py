"""Detecting spikes, and their canonically registered discrete Fourier transforms (CRDFTs)."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...conditioning.differentiation import Differentiated, baseline_threshold
from ...model import Indices, Progress, Samples, Times, no_progress
from .settings import AdemgSettings

Spectra: TypeAlias = NDArray[np.complex128]  # the terms 0 to N/2 - 1 lie along the last axis

BLOCK_SAMPLES = 1 << 15
RESOLUTION_S = 0.0008  # a spike is the greatest peak this far to each side
FINER = 8  # points for each sample, among which a peak is sought before a parabola places it
ROUNDING = 1e-5  # of the recorded level: a threshold under this is a flat channel's


def thresholds_mv(source: Differentiated, settings: AdemgSettings) -> Times:
    """Return α for each channel, from its first stretch that is not flat; else infinity."""
    length = min(round(settings.baseline_s * source.rate_hz), source.samples)
    found = np.full(len(source.recording.emg_channels), np.inf)
    for start in range(0, source.samples - length + 1, max(length, 1)):
        signal = source.read(start, start + length)
        raw = source.recording.read_emg(start * source.step, (start + length) * source.step)
        levels = baseline_threshold(signal, settings.threshold_sd)
        live = np.median(np.abs(signal), axis=1) > ROUNDING * np.median(np.abs(raw), axis=1)
        found = np.where(np.isinf(found) & live, levels, found)
        if np.isfinite(found).all():
            break
    return found


def detect_spikes(
    source: Differentiated, settings: AdemgSettings, progress: Progress = no_progress
) -> Iterator[tuple[Times, Spectra]]:
    """Yield block by block the spikes' times, and their CRDFTs by (spike, channel, term).

    Each channel is in units of its threshold, so that a noisy one counts for less.
    """
    scale, length = thresholds_mv(source, settings)[:, None], settings.spike_samples
    reach, margin = max(round(RESOLUTION_S * source.rate_hz), 1), 2 * length
    for start in range(0, source.samples, BLOCK_SAMPLES):
        progress(start / source.samples, "classifying spikes")
        stop = min(start + BLOCK_SAMPLES, source.samples)
        signal = (source.read(start - margin, stop + margin) / scale).astype(np.float32)
        peaks = peaks_above_one(signal, reach)
        peaks = peaks[(peaks >= margin) & (peaks < margin + stop - start)]
        # The greatest sample may lie on the lesser phase, so the window is centred a second time.
        offsets = peak_offsets(transforms(signal, peaks, length), min(reach, length / 2) / 2)
        peaks = peaks + np.rint(offsets).astype(np.intp)
        spectra = transforms(signal, peaks, length)
        offsets = peak_offsets(spectra, 1.0)
        times_s = (start - margin + peaks + offsets + source.lead) / source.rate_hz
        inside = (times_s >= 0) & (times_s < source.recording.duration_s)
        yield times_s[inside], rotated(spectra, offsets)[inside]


def peaks_above_one(signal: Samples, reach: int) -> Indices:
    """Return the samples beyond ±1 that are the greatest of any channel within `reach`."""
    size = np.abs(signal).max(axis=0)
    loud = np.flatnonzero(size > 1)
    around = np.pad(size, reach)[loud[:, None] + np.arange(2 * reach + 1)]
    return np.asarray(loud[around.argmax(axis=1) == reach])


def transforms(signal: Samples, centres: Indices, length: int) -> Spectra:
    """Return the DFTs of windows that have each centre as their sample N/2."""
    windows = signal[:, centres[:, None] + np.arange(length) - length // 2].swapaxes(0, 1)
    return np.fft.rfft(windows.astype(float))[..., :-1]


def interpolated(spectra: Spectra) -> Times:
    """Return the trigonometric polynomials at FINER points for each sample."""
    return np.fft.irfft(spectra, 2 * spectra.shape[-1] * FINER) * FINER


def peak_offsets(spectra: Spectra, reach: float) -> Times:
    """Return the samples from the midpoint to each polynomial's greatest peak within `reach`."""
    middle, steps = spectra.shape[-1] * FINER, round(reach * FINER)
    size = np.abs(interpolated(spectra)).max(axis=1)
    best = size[:, middle - steps : middle + steps + 1].argmax(axis=1) + middle - steps
    before, top, after = (size[np.arange(len(size)), best + side] for side in (-1, 0, 1))
    vertex = (after - before) / (2 * np.maximum(2 * top - before - after, 1e-12))
    return np.asarray((best - middle + vertex.clip(-0.5, 0.5)) / FINER)


def rotated(spectra: Spectra, offsets: Times) -> Spectra:
    """Return the transforms of the waves moved earlier by fractional samples."""
    turns = 1j * np.pi * offsets[:, None, None] * np.arange(spectra.shape[-1]) / spectra.shape[-1]
    return np.asarray(spectra * np.exp(turns))
