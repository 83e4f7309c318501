"""Where templates that an operator has chosen fit a waveform best, all together."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...model import Floats, Indices, Samples
from .interpolation import cut

LEAST_STEP = 0.5  # samples, of the coarse search
MOST_STEPS = 60  # to each side: at a high rate, a spike is many samples wide
FINE_STEPS = 8  # to each coarse one
MOST_SWEEPS = 6


def best_centres(
    waveform: Samples, waves: Sequence[Samples], centres: Sequence[float], reach: float
) -> Floats:
    """Return the fractional samples, within `reach` of `centres`, that leave the least residual.

    The waveform's length is odd. Waves move in pairs, since two that overlap each hide where the
    other belongs.
    """
    found, coarse = np.array(centres, float), max(LEAST_STEP, reach / MOST_STEPS)
    for step, most in ((coarse, reach), (coarse / FINE_STEPS, coarse)):
        count = round(most / step)
        shifts = step * np.arange(-count, count + 1)
        copies = [
            laid(wave, centre + shifts, waveform.shape[1]).reshape(shifts.size, -1)
            for wave, centre in zip(waves, found, strict=True)
        ]
        found += shifts[_best_copies(waveform.ravel(), copies)]
    return found


def laid(wave: Samples, centres: Floats, length: int) -> Samples:
    """Return the wave with its middle at each centre of an odd length, by (centre, channel, n)."""
    return cut(wave, wave.shape[1] // 2 + length // 2 - centres, length // 2)


def _best_copies(target: Samples, copies: list[Samples]) -> Indices:
    """Choose one row of each matrix, starting from the middle ones, to sum to the target."""
    chosen = np.array([len(each) // 2 for each in copies], int)
    energies = [np.square(each).sum(axis=1) for each in copies]
    groups = list(combinations(range(len(copies)), min(len(copies), 2))) if copies else []
    for _ in range(MOST_SWEEPS):
        before = chosen.copy()
        for group in groups:
            left = target - sum(c[chosen[i]] for i, c in enumerate(copies) if i not in group)
            cost, *other = (energies[i] - 2 * copies[i] @ left for i in group)
            if other:
                cost = cost[:, None] + other[0] + 2 * copies[group[0]] @ copies[group[1]].T
            if cost.min() < cost[tuple(chosen[list(group)])]:
                chosen[list(group)] = np.unravel_index(cost.argmin(), cost.shape)
        if len(groups) == 1 or (chosen == before).all():
            break
    return chosen
