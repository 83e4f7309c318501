"""The power spectrum that an operator chooses a band by."""

from functools import lru_cache

import numpy as np

from ..model import Band, Recording, Times
from .filters import band_gain
from .noise import excerpts

FRAME_S = 0.1  # resolves 10 Hz, the lowest corner that can be set
FLOOR = 1e-20  # mV²/Hz, so that a flat channel has a level


def power_db(recording: Recording, band: Band) -> tuple[Times, Times]:
    """Return frequencies above 0 Hz, and the channels' mean density in dB over 1 mV²/Hz."""
    frequency_hz, density = _unfiltered(recording)
    return frequency_hz, 10 * np.log10(density * band_gain(band, frequency_hz) ** 2 + FLOOR)


@lru_cache(maxsize=2)
def _unfiltered(recording: Recording) -> tuple[Times, Times]:
    """Welch's estimate, from a sample of the record so that length costs nothing."""
    length = max(round(FRAME_S * recording.rate_hz), 8)
    window, powers = np.hanning(length), []
    for start, stop in excerpts(recording):
        signal = recording.read_emg(start, max(stop, start + length))
        frames = np.lib.stride_tricks.sliding_window_view(signal, length, axis=1)[:, :: length // 2]
        spectra = np.fft.rfft((frames - frames.mean(axis=2, keepdims=True)) * window)
        powers.append(np.square(np.abs(spectra)).mean(axis=(0, 1)))
    density = 2 * np.mean(powers, axis=0) / (recording.rate_hz * np.square(window).sum())
    return np.fft.rfftfreq(length, 1 / recording.rate_hz)[1:].astype(float), density[1:]
