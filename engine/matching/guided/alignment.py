"""Where a shortened template fits a waveform best, between samples."""

import math
from collections.abc import Sequence

import numpy as np

from ...model import Indices, Match, Samples
from ..waveforms.interpolation import cut
from .acceptance import match_of

CORE_SHARE = 0.2  # a template's core leaves out the tails that stay below this × its peak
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
        return self.align_each([wave], [core], peak)[0]

    def align_each(
        self, waves: Sequence[Samples], cores: Sequence[slice], peak: int
    ) -> list[tuple[float, Match]]:
        """Do as `align` for many templates, at far less cost for each."""
        if not waves:
            return []
        bank, lengths = stacked_cores(waves, cores)
        count, _, longest = bank.shape
        first = max(peak - longest + 1, 0)
        near = self._phases[:, :, first : peak + longest]
        windows = np.lib.stride_tricks.sliding_window_view(near, longest, axis=2)
        shifts = np.arange(windows.shape[2])
        rows = windows.transpose(2, 0, 1, 3).reshape(shifts.size * self._steps, -1)
        cross = bank.reshape(count, -1) @ rows.T
        summed = np.zeros((near.shape[2] + 1, self._steps))
        np.cumsum(np.square(near).sum(axis=1).T, axis=0, dtype=float, out=summed[1:])
        energy = (summed[shifts + lengths[:, None]] - summed[shifts]).reshape(count, -1)
        errors, norms = energy - 2 * cross, np.square(bank).sum(axis=(1, 2)).tolist()
        aligned = []
        for index, (wave, core) in enumerate(zip(waves, cores, strict=True)):
            earliest = max(peak - int(lengths[index]) + 1 - first, 0) * self._steps
            allowed = errors[index, earliest:]
            best = int(allowed.argmin())
            start = first + (earliest + best + _vertex(allowed, best)) / self._steps
            at = index, earliest + best
            match = match_of(float(energy[at]), float(cross[at]), norms[index])
            aligned.append((start - core.start + wave.shape[1] // 2, match))
        return aligned


def stacked_cores(waves: Sequence[Samples], cores: Sequence[slice]) -> tuple[Samples, Indices]:
    """Return the shortened templates, with zeros after all but the longest, and their lengths."""
    shorts = [wave[:, core] for wave, core in zip(waves, cores, strict=True)]
    lengths = np.array([short.shape[1] for short in shorts])
    bank = np.zeros((len(shorts), len(shorts[0]), lengths.max()), np.float32)
    for row, short in zip(bank, shorts, strict=True):
        row[:, : short.shape[1]] = short
    return bank, lengths


def _vertex(values: Samples, index: int) -> float:
    """Return how far from a minimum's index the parabola through its neighbours is lowest."""
    if not 0 < index < values.size - 1:
        return 0.0
    before, at, after = values[index - 1 : index + 2].tolist()
    curvature = before - 2 * at + after
    return (before - after) / (2 * curvature) if curvature > 0 else 0.0
