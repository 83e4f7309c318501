"""The mean potentials of several trains in one signal, each with the others subtracted."""

from collections.abc import Sequence

import numpy as np

from ...model import Floats, Samples, Times
from .interpolation import cut, place

ROUNDS = 3
FADE_SHARE = 0.2  # of each half, over which a mean fades to zero
OUTLIER = 2.0  # a waveform that deviates more than this × the median counts for less


def joint_averages(signal: Samples, trains: Sequence[Times], half: int) -> tuple[Samples, Floats]:
    """Return the means around fractional samples, by (train, channel, sample).

    With them comes the energy of the noise that is left in each. `signal` becomes the residual.
    """
    edge = half - np.abs(np.arange(-half, half + 1))
    fade = np.clip(edge / (FADE_SHARE * half), 0, 1).astype(np.float32)
    waves = np.zeros((len(trains), len(signal), 2 * half + 1), np.float32)
    errors = np.zeros(len(trains))
    for _ in range(ROUNDS):
        for index, centres in enumerate(trains):
            left = cut(signal, centres, half) * fade
            energies = np.square(left - left.mean(axis=0)).sum(axis=(1, 2)) + 1e-20
            weights = np.minimum(OUTLIER * np.median(energies) / energies, 1)
            weights /= weights.sum()
            step = np.tensordot(weights, left, 1)
            waves[index] += step
            errors[index] = np.square(weights) @ energies
            place(signal, step, centres, -1)
    return waves, errors
