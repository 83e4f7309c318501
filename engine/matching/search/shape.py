"""A potential as the search knows it: its mean through time, and how it varies."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...model import Indices, Samples, Times
from ..waveforms.interpolation import delayed


@dataclass(frozen=True, eq=False)
class Shape:
    """Times are in samples. The wave is linear between knots, and is held beyond them."""

    knots: Times
    waves: Samples  # (knot, channel, sample)
    modes: Samples  # (mode, channel, sample), each as large as its standard deviation
    misfit: Samples  # (channel, sample): the variance that the modes leave

    def at(self, times: Times | float) -> Samples:
        """Return the wave at one time, or the waves at several."""
        place = np.asarray(np.interp(times, self.knots, np.arange(self.knots.size)))
        shares = np.maximum(1 - np.abs(place[..., None] - np.arange(self.knots.size)), 0)
        flat = shares.astype(np.float32) @ self.waves.reshape(self.knots.size, -1)
        return np.asarray(flat.reshape(*shares.shape[:-1], *self.waves.shape[1:]))

    @cached_property
    def support(self) -> tuple[int, int]:
        """The samples outside which it is zero."""
        used = np.flatnonzero(self.waves.any(axis=(0, 1)))
        length = self.waves.shape[2]
        return (max(used[0] - 2, 0), min(used[-1] + 3, length)) if used.size else (0, length)

    @cached_property
    def channels(self) -> Indices:
        """Those on which it is not zero."""
        return np.flatnonzero(self.waves.any(axis=(0, 2)))

    @cached_property
    def energy(self) -> float:
        return float(np.square(self.waves).sum() / self.knots.size)

    def on(self, channels: Indices) -> "Shape":
        """Return it with only these channels, which rise."""
        if channels.size == self.waves.shape[1]:
            return self
        waves, modes = self.waves[:, channels], self.modes[:, channels]
        return replace(self, waves=waves, modes=modes, misfit=self.misfit[channels])

    def among(self, channels: Indices, count: int) -> "Shape":
        """Undo `on`: return it with `count` channels, of which the others are zero."""
        if channels.size == count:
            return self

        def widened(values: Samples) -> Samples:
            wide = np.zeros((*values.shape[:-2], count, values.shape[-1]), np.float32)
            wide[..., channels, :] = values
            return wide

        waves, modes, misfit = map(widened, (self.waves, self.modes, self.misfit))
        return replace(self, waves=waves, modes=modes, misfit=misfit)

    def earlier(self, samples: int) -> "Shape":
        """Return it with its middle that many samples later in the potential."""

        def moved(values: Samples) -> Samples:
            places = np.arange(values.shape[-1]) + samples
            inside = (places >= 0) & (places < places.size)
            return np.asarray(values.take(places, axis=-1, mode="clip") * inside)

        waves, modes, misfit = map(moved, (self.waves, self.modes, self.misfit))
        return replace(self, waves=waves, modes=modes, misfit=misfit)


@lru_cache(maxsize=8)
def _slope(length: int) -> Samples:
    late, early = delayed(np.eye(length, dtype=np.float32), [0.05, -0.05])
    return np.asarray((late - early) / np.float32(0.1))


def per_delay(waves: Samples) -> Samples:
    """Return how waves change for each sample by which they come later."""
    return waves @ _slope(waves.shape[-1])
