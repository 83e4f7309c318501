"""Zero-phase FIR filters. They use numpy alone, because scipy.signal is slow to import."""

from functools import lru_cache

import numpy as np

from ..model import Band, Floats, Recording, Samples

KERNEL_PERIODS = 2.5  # of the lowest corner, on each side: a 12 dB slope has died away by then
MAX_HALF_KERNEL_S = 0.25  # bounds the work for corners of a few hertz
DB_PER_ORDER = 6.0  # per octave


def band_gain(band: Band, frequency_hz: Floats) -> Floats:
    """Return the gain of a Butterworth filter that is run forward and backward."""
    gain = np.ones_like(frequency_hz)
    if band.low_hz:
        rise = (frequency_hz / band.low_hz) ** (band.low_slope_db / DB_PER_ORDER)
        gain *= rise / (1 + rise)
    if band.high_hz:
        gain /= 1 + (frequency_hz / band.high_hz) ** (band.high_slope_db / DB_PER_ORDER)
    return gain


def kernel_from_gain(gain: Floats, half: int) -> Samples:
    """Return 2·half + 1 Hamming-windowed taps, for gains evenly spaced from 0 Hz to Nyquist."""
    window = np.hamming(2 * half + 1)
    taps = np.roll(np.fft.irfft(gain), half)[: 2 * half + 1] * window
    taps += (gain[0] - taps.sum()) * window / window.sum()  # so that no offset leaks through
    return np.asarray(taps, dtype=np.float32)


@lru_cache(maxsize=16)
def band_kernel(band: Band, rate_hz: float) -> Samples:
    corner_hz = band.low_hz or band.high_hz
    if not corner_hz:
        return np.ones(1, np.float32)
    half = max(8, round(min(KERNEL_PERIODS / corner_hz, MAX_HALF_KERNEL_S) * rate_hz))
    return kernel_from_gain(band_gain(band, np.linspace(0, rate_hz / 2, 8 * half + 1)), half)


def convolve(signal: Samples, kernel: Samples) -> Samples:
    """Filter along the last axis, and keep the samples that the whole kernel covers."""
    taps, length = kernel.size, signal.shape[-1]
    kept = max(length - taps + 1, 0)
    size = 1 << (min(8 * taps, max(length, taps)) - 1).bit_length()
    step = size - taps + 1
    pieces = max(-(-kept // step), 1)
    padded = np.zeros((*signal.shape[:-1], (pieces - 1) * step + size), np.float32)
    padded[..., :length] = signal
    frames = np.lib.stride_tricks.sliding_window_view(padded, size, axis=-1)[..., ::step, :]
    filtered = np.fft.irfft(np.fft.rfft(frames) * np.fft.rfft(kernel, size), size)[..., taps - 1 :]
    return np.ascontiguousarray(filtered.reshape(*signal.shape[:-1], -1)[..., :kept], np.float32)


def read_through(recording: Recording, kernel: Samples, start: int, stop: int) -> Samples:
    """Return filtered mV by (channel, sample). Any range gives the same values for a sample."""
    half = kernel.size // 2
    return convolve(recording.read_emg(start - half, stop + half), kernel)


def read_filtered(recording: Recording, band: Band, start: int, stop: int) -> Samples:
    return read_through(recording, band_kernel(band, recording.rate_hz), start, stop)
