"""Where a shortened template fits a waveform best, between samples."""

import math

import numpy as np

from ..model import Match, Samples
from .acceptance import compare
from .interpolation import cut

CORE_SHARE = 0.2  # of a template's peak: its tails, which are left out, stay below this
CORE_NOISE_SD = 4.0  # or below this, so that noise does not lengthen a small template
GRID_HZ = 80_000.0  # a step this fine adds under 1% of error to a spike at 2.5 kHz


def core_of(size_sd: Samples) -> slice:
    """Return the samples of a shortened template, given its size in units of the noise."""
    height = size_sd.max(axis=0)
    peak = float(height.max())
    high = np.flatnonzero(height >= max(CORE_SHARE * peak, min(CORE_NOISE_SD, peak / 2)))
    return slice(max(int(high[0]) - 1, 0), min(int(high[-1]) + 2, height.size))


class Aligner:
    """One waveform, interpolated once for all the templates that are tried on it."""

    def __init__(self, waveform: Samples, rate_hz: float) -> None:
        """Take a waveform of odd length."""
        self._steps = min(max(math.ceil(GRID_HZ / rate_hz), 2), 8)
        half = waveform.shape[1] // 2
        self._phases = cut(waveform, half + np.arange(self._steps) / self._steps, half)

    def align(self, wave: Samples, core: slice, peak: int) -> tuple[float, Match]:
        """Return the best sample for a template's middle, with the peak kept inside its core.

        The waveform must reach a template's whole length past the peak on each side.
        """
        short = wave[:, core]
        length = short.shape[1]
        first = max(peak - length + 1, 0)
        near = self._phases[:, :, first : peak + length]
        windows = np.lib.stride_tricks.sliding_window_view(near, length, axis=2)
        energy = np.einsum("pcnl,pcnl->np", windows, windows)
        errors = (energy - 2 * np.einsum("pcnl,cl->np", windows, short)).ravel()
        best = int(errors.argmin())
        shift, phase = divmod(best, self._steps)
        start = first + (best + _vertex(errors, best)) / self._steps
        return start - core.start + wave.shape[1] // 2, compare(windows[phase, :, shift], short)


def _vertex(values: Samples, index: int) -> float:
    """Return how far from a minimum's index the parabola through its neighbours is lowest."""
    if not 0 < index < values.size - 1:
        return 0.0
    before, at, after = values[index - 1 : index + 2].tolist()
    curvature = before - 2 * at + after
    return (before - after) / (2 * curvature) if curvature > 0 else 0.0
