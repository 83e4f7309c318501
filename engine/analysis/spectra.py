"""Welch's power spectrum of a signal that comes in consecutive blocks, and its frequencies."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model import Times

MAX_MISSING_SHARE = 0.02  # of a frame; a line bridges so few samples with little harm
SMOOTHING_SHARE = 0.25  # of the interquartile range: calms a broad spectrum, and spares a line


@dataclass(frozen=True)
class Spectrum:
    frequency_hz: Times
    density: Times  # one-sided, in mV²/Hz
    frames: int

    @property
    def step_hz(self) -> float:
        return float(self.frequency_hz[1])

    def _cumulative(self) -> tuple[Times, Times]:
        """Return the edges of the bins, and the sum of the density below each."""
        edges_hz = (np.arange(self.density.size + 1) - 0.5) * self.step_hz
        return edges_hz, np.concatenate([[0], np.cumsum(self.density)])

    def quantile_hz(self, share: float) -> float:
        edges_hz, below = self._cumulative()
        return max(float(np.interp(share * below[-1], below, edges_hz)), 0.0)

    def mean_between(self, low_hz: Times, high_hz: Times) -> Times:
        edges_hz, below = self._cumulative()
        low_hz, high_hz = (each.clip(edges_hz[0], edges_hz[-1]) for each in (low_hz, high_hz))
        summed = np.interp(high_hz, edges_hz, below) - np.interp(low_hz, edges_hz, below)
        return np.asarray(summed * self.step_hz / (high_hz - low_hz))

    def smoothed(self) -> Times:
        width_hz = SMOOTHING_SHARE * (self.quantile_hz(0.75) - self.quantile_hz(0.25))
        half_hz = max(width_hz, self.step_hz) / 2
        return self.mean_between(self.frequency_hz - half_hz, self.frequency_hz + half_hz)

    def half_power_hz(self) -> tuple[float, float]:
        """Return the outermost frequencies at which the density is half of its peak."""
        level = self.smoothed()
        half = level.max() / 2

        def corner(inside: int, outside: int) -> float:
            pair = [min(max(outside, 0), level.size - 1), inside]
            return float(np.interp(half, level[pair], self.frequency_hz[pair]))

        first, last = np.flatnonzero(level >= half)[[0, -1]].tolist()
        return corner(first, first - 1), corner(last, last + 1)

    def measures(self) -> dict[str, float]:
        low_hz, high_hz = self.half_power_hz()
        return {
            "median_frequency_hz": self.quantile_hz(0.5),
            "mean_frequency_hz": float(np.average(self.frequency_hz, weights=self.density)),
            "bandwidth_hz": high_hz - low_hz,
            "band_low_hz": low_hz,
            "band_high_hz": high_hz,
        }


class Welch:
    """Hann frames that overlap by half, each less its own mean."""

    def __init__(self, rate_hz: float, length: int) -> None:
        self._rate_hz, self._length = rate_hz, length
        self._taper = np.hanning(length + 1)[:-1]
        self._power = np.zeros(length // 2 + 1)
        self._frames = 0
        self._rest: Times = np.empty(0)

    def add(self, values: Times) -> None:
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
        self._frames += len(frames)

    def spectrum(self) -> Spectrum | None:
        """Return None if every frame was flat or had too much missing."""
        if not self._power.any():
            return None
        density = self._power / (self._frames * self._rate_hz * np.square(self._taper).sum())
        density[1 : (self._length + 1) // 2] *= 2
        frequency_hz = np.fft.rfftfreq(self._length, 1 / self._rate_hz).astype(float)
        return Spectrum(frequency_hz, density, self._frames)
