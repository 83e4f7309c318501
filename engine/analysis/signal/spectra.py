"""A power spectrum, and the frequencies that describe it."""

from dataclasses import dataclass

import numpy as np

from ...conditioning.welch import Welch
from ...model import Times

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


def spectrum_of(welch: Welch) -> Spectrum | None:
    """Return the averaged spectrum, or None if every frame was flat or had too much missing."""
    density = welch.density()
    return Spectrum(welch.frequency_hz, density, welch.frames) if density.any() else None
