"""A potential as the search knows it: its mean through time, and how it varies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...model import Samples, Times
from ..waveforms.interpolation import delayed
from .kernels.correlation import STEPS, overlaps
from .kernels.likelihood import MAX_MODES, SHIFT_SD, Bank


@dataclass(frozen=True, eq=False)
class Shape:
    """Times are in samples. The wave is linear between knots, and is held beyond them."""

    knots: Times
    waves: Samples  # (knot, channel, sample)
    modes: Samples  # (mode, channel, sample), each as large as its standard deviation
    misfit: Samples  # by sample: the variance that the modes leave

    def at(self, times: ArrayLike) -> Samples:
        """Return the wave at one time, or the waves at several."""
        place = np.interp(np.asarray(times, float), self.knots, np.arange(self.knots.size))
        low = np.asarray(place).astype(int)
        high = np.minimum(low + 1, self.knots.size - 1)
        share = np.asarray(place - low, np.float32)[..., None, None]
        return np.asarray(self.waves[low] * (1 - share) + self.waves[high] * share)

    @cached_property
    def support(self) -> tuple[int, int]:
        """The samples outside which it is zero."""
        used = np.flatnonzero(self.waves.any(axis=(0, 1)))
        length = self.waves.shape[2]
        return (max(used[0] - 2, 0), min(used[-1] + 3, length)) if used.size else (0, length)

    @cached_property
    def energy(self) -> float:
        return float(np.square(self.waves).sum() / self.knots.size)

    def earlier(self, samples: int) -> "Shape":
        """Return it with its middle that many samples later in the potential."""

        def moved(values: Samples) -> Samples:
            places = np.arange(values.shape[-1]) + samples
            inside = (places >= 0) & (places < places.size)
            return np.asarray(values.take(places, axis=-1, mode="clip") * inside)

        waves, modes, misfit = map(moved, (self.waves, self.modes, self.misfit))
        return replace(self, waves=waves, modes=modes, misfit=misfit)


@lru_cache(maxsize=8)
def _delays(length: int) -> Samples:
    """Return the matrices that delay a row by each step of the grid."""
    return delayed(np.eye(length, dtype=np.float32), np.arange(STEPS) / STEPS)


@lru_cache(maxsize=8)
def _slope(length: int) -> Samples:
    late, early = delayed(np.eye(length, dtype=np.float32), [0.05, -0.05])
    return np.asarray((late - early) / np.float32(0.1))


def per_delay(waves: Samples) -> Samples:
    """Return how waves change for each sample by which they come later."""
    return waves @ _slope(waves.shape[-1])


def build_bank(
    shapes: list[Shape], owners: Sequence[int], time: float, reach: int, refractory: int
) -> Bank:
    """Return the shapes at a time. `reach` is the longest window, in samples like the others."""
    waves = np.stack([shape.at(time) for shape in shapes])
    count, channels, length = waves.shape
    parts = np.zeros((count, 1 + MAX_MODES, channels, length), np.float32)
    parts[:, 0], parts[:, 1] = waves, per_delay(waves) * SHIFT_SD
    for index, shape in enumerate(shapes):
        parts[index, 2 : 2 + len(shape.modes)] = shape.modes
    steps = (parts.reshape(-1, length) @ _delays(length)).reshape(STEPS, *parts.shape)
    support = np.array([shape.support for shape in shapes], np.int64)
    misfit = np.stack([shape.misfit for shape in shapes])
    owner = np.array(owners, np.int64)
    return Bank(
        waves,
        np.ascontiguousarray(steps.swapaxes(0, 1)),
        np.array([1 + len(shape.modes) for shape in shapes], np.int64),
        support,
        np.square(waves).sum(axis=(1, 2)),
        misfit,
        misfit + np.square(parts[:, 2:]).sum(axis=1).mean(axis=1),
        overlaps(waves, support, reach, refractory, owner),
        owner,
    )
