"""The signal's size and spectrum as the model of summed trains predicts them, and as measured.

The model is De Luca and van Dyk's (1975): each unit adds its rate λ times a property of its MUAP h.
The terms for overlap have no closed form, so they come from the trains, summed as they fired.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...conditioning.welch import Welch
from ...matching.waveforms.cancellation import BLOCK_SAMPLES, average_muaps
from ...model import Decomposition, Indices, Progress, Recording, Times, no_progress
from .renewal import MIN_INTERVALS, TICK_S, renewal_spectrum
from .train import Train

SEGMENT_S = 0.25  # resolves 4 Hz: enough for the hump at the firing rates
FINER = 8  # times as many frequencies are predicted, and then blurred as a segment blurs them
MIN_RECORD_S = 2 * SEGMENT_S


@dataclass(frozen=True)
class Rms:
    """Predicted and measured RMS in mV, about the channel's mean."""

    predicted: float  # the root of Σ λ ∫h²
    cross_term_mv2: float  # what correlated trains add to its square
    residual: float  # of what the trains leave unexplained
    predicted_with_residual: float  # all three together
    measured: float


@dataclass(frozen=True)
class MeanRectified:
    """Predicted and measured mean rectified value in mV, about the channel's mean."""

    without_cancellation: float  # Σ λ ∫|h|
    cancellation: float  # J: what opposite phases take from each other; never positive
    predicted: float  # their sum
    predicted_with_residual: float  # with the residual added at other times, as noise would be
    measured: float


@dataclass(frozen=True, eq=False)
class Densities:
    """Predicted and measured one-sided power densities, in mV²/Hz."""

    frequency_hz: Times
    predicted: Times  # Σ S |H|², where S is a train's renewal spectrum
    residual: Times
    measured: Times


@dataclass(frozen=True, eq=False)
class Prediction:
    channel: str
    rms: Rms
    mean_rectified: MeanRectified
    spectrum: Densities


def predict(
    recording: Recording, decomposition: Decomposition, progress: Progress = no_progress
) -> list[Prediction]:
    """Return a prediction for each EMG channel that is not flat; none for a too short record."""
    if recording.duration_s < MIN_RECORD_S:
        return []
    muaps = average_muaps(recording, decomposition, progress=progress)
    waves = {id_: muap.wave.astype(float) for id_, muap in muaps.items()}
    trains = {id_: Train(decomposition.train(id_)) for id_ in waves}
    return compare_with_model(recording, trains, waves, progress) if waves else []


def compare_with_model(
    recording: Recording,
    trains: Mapping[int, Train],
    waves: Mapping[int, Times],
    progress: Progress = no_progress,
) -> list[Prediction]:
    """Return each channel's prediction from these trains and waves, beside its measurement.

    Waves are mV by (channel, sample), with the firing time in the middle.
    """
    rate_hz, longest = recording.rate_hz, max(wave.shape[1] for wave in waves.values())
    segment = max(round(SEGMENT_S * rate_hz), longest)
    frequency_hz = np.arange(segment // 2 + 1, dtype=np.float64) * rate_hz / segment
    fine_hz = np.arange(FINER * segment // 2 + 1, dtype=np.float64) * rate_hz / (FINER * segment)
    channels = len(recording.emg_channels)
    area, energy = np.zeros((2, channels))
    density, placed = np.zeros((channels, fine_hz.size)), []
    for id_, wave in waves.items():
        places = np.rint(trains[id_].time_s * rate_hz).astype(np.intp)
        placed.append((places, wave))
        firings = np.count_nonzero((places >= 0) & (places < recording.samples))
        share = firings / recording.samples
        area += share * np.abs(wave).sum(axis=1)
        energy += share * np.square(wave).sum(axis=1)
        transform = np.abs(np.fft.rfft(wave, FINER * segment)) ** 2
        density += 2 * share / rate_hz * transform * _relative_spectrum(trains[id_], fine_hz)
    density = _blurred(density, segment)
    squares, rectified, densities = _measure(recording, placed, segment, progress)
    predictions = []
    for at, channel in enumerate(recording.emg_channels):
        measured, summed, residual = (float(each) for each in squares[:, at])
        if measured <= 0:
            continue
        measured_mv, summed_mv, noisy_mv = (float(each) for each in rectified[:, at])
        own, whole_mv = float(energy[at]), float(area[at])
        cancellation = min(summed_mv - whole_mv, 0)
        rms = Rms(own**0.5, summed - own, residual**0.5, (summed + residual) ** 0.5, measured**0.5)
        mean = MeanRectified(whole_mv, cancellation, whole_mv + cancellation, noisy_mv, measured_mv)
        power = Densities(frequency_hz[1:], density[at, 1:], *densities[::-1, at, 1:])
        predictions.append(Prediction(channel.name, rms, mean, power))
    return predictions


def _relative_spectrum(train: Train, frequency_hz: Times) -> Times:
    """Return a train's renewal spectrum over its rate: 1 where the intervals no longer matter."""
    if (intervals_s := train.active_intervals_s).size < MIN_INTERVALS:
        return np.ones(frequency_hz.size)
    at_hz, density = renewal_spectrum(intervals_s, FINER * SEGMENT_S)
    known = at_hz < 0.25 / TICK_S
    relative = density[known] * intervals_s.mean()
    return np.asarray(np.interp(frequency_hz, at_hz[known], relative, right=1))


def _blurred(density: Times, segment: int) -> Times:
    """Return fine densities as Hann segments show them, so that measured ones compare."""
    window = np.hanning(segment + 1)[:-1]
    weights = np.fft.irfft(np.abs(np.fft.rfft(window, FINER * segment)) ** 2) / (window @ window)
    return np.fft.rfft(np.fft.irfft(density) * weights).real[:, ::FINER].clip(0)


def _measure(
    recording: Recording, placed: list[tuple[Indices, Times]], segment: int, progress: Progress
) -> tuple[Times, Times, Times]:
    """Return mean squares, mean rectified values and densities, by (signal, channel).

    The signals are: measured, summed trains and residual; measured, summed trains and those with
    the residual moved; measured and residual.
    """
    blocks = max(recording.samples // max(BLOCK_SAMPLES, 4 * segment), 1)
    edges = np.linspace(0, recording.samples, blocks + 1).astype(int).tolist()
    spans = list(pairwise(edges))
    total_mv = sum(recording.read_emg(*span).sum(axis=1, dtype=float) for span in spans)
    mean_mv = np.reshape(total_mv, (-1, 1)) / recording.samples
    squares, rectified = np.zeros((3, 1)), np.zeros((3, 1))
    spectra = [Welch(recording.rate_hz, segment) for _ in range(2 * mean_mv.size)]
    for start, stop in spans:
        progress(start / recording.samples, "summing the trains")
        signal = recording.read_emg(start, stop) - mean_mv
        summed = _summed(placed, start, stop)
        residual, share = signal - summed, (stop - start) / recording.samples
        noisy = summed + np.roll(residual, (stop - start) // 2, axis=1)
        squares = squares + share * np.square([signal, summed, residual]).mean(axis=2)
        rectified = rectified + share * np.abs([signal, summed, noisy]).mean(axis=2)
        for welch, values in zip(spectra, (*signal, *residual), strict=True):
            welch.add(values)
    densities = np.reshape([welch.density() for welch in spectra], (2, mean_mv.size, -1))
    return squares, rectified, densities


def _summed(placed: list[tuple[Indices, Times]], start: int, stop: int) -> Times:
    """Return the sum of every wave at each of its firings, from `start` up to `stop`."""
    margin = max(wave.shape[1] for _, wave in placed)
    total = np.zeros((placed[0][1].shape[0], stop - start + 2 * margin))
    for places, wave in placed:
        half = wave.shape[1] // 2
        near = places[slice(*np.searchsorted(places, (start - half, stop + half)))]
        for first in (near - start + margin - half).tolist():
            total[:, first : first + wave.shape[1]] += wave
    return total[:, margin:-margin]
