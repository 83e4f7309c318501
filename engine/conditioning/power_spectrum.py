"""The power spectrum that an operator chooses a band by."""

from functools import lru_cache

import numpy as np

from ..model import Band, Floats, Recording
from .filters import band_gain
from .noise import excerpts
from .welch import Welch

FRAME_S = 0.1  # resolves 10 Hz, the lowest corner that can be set
FLOOR = 1e-20  # mV²/Hz, so that a flat channel has a level


def power_db(recording: Recording, band: Band) -> tuple[Floats, Floats]:
    """Return frequencies above 0 Hz, and the channels' mean density in dB over 1 mV²/Hz."""
    frequency_hz, density = _unfiltered(recording)
    return frequency_hz, 10 * np.log10(density * band_gain(band, frequency_hz) ** 2 + FLOOR)


@lru_cache(maxsize=2)
def _unfiltered(recording: Recording) -> tuple[Floats, Floats]:
    """Welch's estimate, from a sample of the record so that length costs nothing."""
    welch = Welch(recording.rate_hz, length := max(round(FRAME_S * recording.rate_hz), 8))
    for start, stop in excerpts(recording):
        for channel in recording.read_emg(start, max(stop, start + length)):
            welch.add(channel.astype(float))
            welch.cut()
    return welch.frequency_hz[1:], welch.density()[1:]
