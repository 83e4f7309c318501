"""The low-pass differentiators of McGill, Cummins and Dorfman (1985), and their baseline."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model import Floats, Recording, Samples
from .filters import kernel_from_gain, read_through

DESIGN_RATE_HZ = 10_000.0  # the filters' pass bands scale with the rate, and suit MUAPs at this one
WEIGHTS = {0: (0, 1, 0, 0), 1: (-1, 0, 1, 0), 2: (1, -1, -1, 1)}  # of y[t-1] to y[t+2], by order
ALIAS_HALF = 12  # kept samples on each side, of the filter that precedes thinning
THRESHOLD_FACTOR = 3.5  # c1


@dataclass(frozen=True, eq=False)
class Differentiated:
    """A recording, thinned to about 10 kHz if it is faster, and differentiated (equation 1)."""

    recording: Recording
    order: int  # 0 leaves it as it is

    @cached_property
    def step(self) -> int:
        """The recording's samples for each of these."""
        return max(round(self.recording.rate_hz / DESIGN_RATE_HZ), 1)

    @property
    def rate_hz(self) -> float:
        return self.recording.rate_hz / self.step

    @property
    def samples(self) -> int:
        return -(-self.recording.samples // self.step)

    @property
    def lead(self) -> float:
        """The samples by which it runs ahead: the second order is centred between two."""
        return 0.5 if self.order == 2 else 0.0

    def read(self, start: int, stop: int) -> Samples:
        """Return mV by (channel, sample). The range may reach past either end."""
        raw = self._thinned(start - 1, stop + 2)
        windows = np.lib.stride_tricks.sliding_window_view(raw, 4, axis=1)
        return np.asarray(windows @ np.array(WEIGHTS[self.order], float), np.float32)

    def _thinned(self, start: int, stop: int) -> Samples:
        if self.step == 1:
            return self.recording.read_emg(start, stop)
        whole = read_through(
            self.recording, self._alias_kernel, start * self.step, stop * self.step
        )
        return whole[:, :: self.step]

    @cached_property
    def _alias_kernel(self) -> Samples:
        half = ALIAS_HALF * self.step
        return kernel_from_gain((np.linspace(0, self.step, 8 * half + 1) < 1).astype(float), half)


def baseline_threshold(signal: Samples, factor: float = THRESHOLD_FACTOR) -> Floats:
    """Return for each channel the level that is `factor` times the rms below it (equation 2).

    Of the solutions it is the least above the median, since a greater one takes spikes for
    baseline. It is 0 for a flat channel.
    """
    levels = np.zeros(len(signal))
    for index, channel in enumerate(signal):
        sizes = np.sort(np.abs(channel), kind="stable").astype(float)
        trials = factor * np.sqrt(np.cumsum(np.square(sizes)) / np.arange(1, sizes.size + 1))
        settled = (trials <= np.append(sizes[1:], np.inf)) & (trials > 0)
        settled[: sizes.size // 2] = False
        levels[index] = trials[settled.argmax()] if settled.any() else 0.0
    return levels
