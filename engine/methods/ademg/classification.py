"""One pass of template matching, in a fixed number of buffers that are recycled."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...model import Times
from .settings import AdemgSettings
from .spikes import Spectra

USE_MEMORY_S = 2.0  # a match counts 1/e after this long, so that stale buffers give way
FEWEST_SPIKES = 2  # a template that nothing has matched is dropped with its buffer


@dataclass(frozen=True, eq=False)
class SpikeTrain:
    times_s: Times  # rising
    shape: Spectra  # the mean of its spikes' CRDFTs, by (channel, term)


def energy(spectra: Spectra) -> Times:
    """Return equation 3's sum, over the last two axes. Of a difference, it is the mismatch e²."""
    power = (spectra.real**2 + spectra.imag**2).sum(axis=-2)
    return np.asarray((2 * power.sum(axis=-1) - power[..., 0]) / (2 * spectra.shape[-1]))


class Buffers:
    """The templates, with the spikes that each has matched."""

    def __init__(self, channels: int, settings: AdemgSettings) -> None:
        count = settings.template_buffers
        self.templates = np.zeros((count, channels, settings.spike_samples // 2), complex)
        self._settings = settings
        self._sums = np.zeros_like(self.templates)
        self._times_s: list[list[float]] = [[] for _ in range(count)]
        self._log_use = np.full(count, -np.inf)  # of the sum of exp(time / memory) over its spikes
        self._filled = 0
        self._retired: list[SpikeTrain] = []

    def take(self, time_s: float, spike: Spectra) -> None:
        """Update the nearest template if it matches (equation 4), or else start another.

        It matches if e² < c2 × the spike's energy, and then moves by c3 × (spike - template).
        """
        errors = energy(self.templates[: self._filled] - spike)
        if errors.size and errors.min() < self._settings.match_share * energy(spike):
            index = int(errors.argmin())
            self.templates[index] += self._settings.forgetting_share * (
                spike - self.templates[index]
            )
        else:
            index = int(self._log_use.argmin())
            self._retired += self._train(index)
            self.templates[index], self._sums[index], self._times_s[index] = spike, 0, []
            self._log_use[index], self._filled = -math.inf, max(self._filled, index + 1)
        self._sums[index] += spike
        self._times_s[index].append(time_s)
        self._log_use[index] = np.logaddexp(self._log_use[index], time_s / USE_MEMORY_S)

    def trains(self) -> list[SpikeTrain]:
        """Return the trains of the recycled buffers and of the present ones."""
        return self._retired + [train for i in range(self._filled) for train in self._train(i)]

    def _train(self, index: int) -> list[SpikeTrain]:
        if (count := len(self._times_s[index])) < FEWEST_SPIKES:
            return []
        return [SpikeTrain(np.sort(self._times_s[index]), self._sums[index] / count)]


def classify(
    blocks: Iterable[tuple[Times, Spectra]], channels: int, settings: AdemgSettings
) -> list[SpikeTrain]:
    """Return a train for each template that matched two spikes or more."""
    buffers = Buffers(channels, settings)
    for times_s, spikes in blocks:
        for time_s, spike in zip(times_s.tolist(), spikes, strict=True):
            buffers.take(time_s, spike)
    return buffers.trains()
