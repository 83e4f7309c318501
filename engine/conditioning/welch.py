"""Welch's power spectrum of a signal that comes in consecutive blocks."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model import Floats

MAX_MISSING_SHARE = 0.02  # of a frame; a line bridges so few samples with little harm


class Welch:
    """Hann frames that overlap by half, each less its own mean."""

    def __init__(self, rate_hz: float, length: int) -> None:
        self._rate_hz, self._length = rate_hz, length
        self._taper = np.hanning(length + 1)[:-1]
        self._power = np.zeros(length // 2 + 1)
        self.frames = 0
        self.frequency_hz: Floats = np.fft.rfftfreq(length, 1 / rate_hz).astype(float)
        self._rest: Floats = np.empty(0)

    def add(self, values: Floats) -> None:
        length, hop = self._length, (self._length + 1) // 2
        values = np.concatenate([self._rest, values])
        count = max((values.size - length) // hop + 1, 0)
        self._rest = values[count * hop :]
        known = np.isfinite(values)
        if not (count and known.any()):
            return
        if not known.all():
            values = np.interp(np.arange(values.size), np.flatnonzero(known), values[known])
        usable = sliding_window_view(known, length)[::hop].mean(axis=1) >= 1 - MAX_MISSING_SHARE
        frames = sliding_window_view(values, length)[::hop][usable]
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * self._taper)
        self._power += np.square(np.abs(spectra)).sum(axis=0)
        self.frames += len(frames)

    def cut(self) -> None:
        """The next block does not follow the last, so no frame may span the two."""
        self._rest = np.empty(0)

    def density(self) -> Floats:
        """Return the one-sided density, which is all zero if no frame was usable."""
        scale = max(self.frames, 1) * self._rate_hz * np.square(self._taper).sum()
        density: Floats = self._power / scale
        density[1 : (self._length + 1) // 2] *= 2
        return density
