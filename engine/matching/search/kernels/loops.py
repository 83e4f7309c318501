"""The short loops that several kernels share. Places are flat indices into contiguous arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model import Samples
from .compiled import kernel
from .lanes import LANES, each, first_of, greater, load, marked, place_of_greatest, store, total

PADDING = 8 * LANES  # values beyond an array's end, which a loop may run into
NEVER = np.float32(-1e20)  # a gain that loses to every other


def padded(*shape: int) -> Samples:
    """Return zeros with `PADDING` after them."""
    return np.zeros(math.prod(shape) + PADDING, np.float32)[:-PADDING].reshape(shape)


@kernel
def add_scaled(
    target: Samples, at: int, source: Samples, start: int, count: int, gain: np.float32
) -> None:
    """Add `count` values of the source, and those up to the next whole number of lanes."""
    gains = each(gain)
    for i in range(0, count, LANES):
        store(target, at + i, load(target, at + i) + gains * load(source, start + i))


@kernel
def sum_of(values: Samples, start: int, stop: int) -> float:
    sums = each(0)
    for i in range(start, stop, LANES):
        sums += first_of(load(values, i), stop - i)
    return float(total(sums))


@kernel
def peak(values: Samples, count: int) -> int:
    """Return the place of the greatest of the first values. Those just after them are lost."""
    best = each(NEVER)
    store(values, count, best)
    for i in range(0, count, LANES):
        best = greater(marked(load(values, i), i), best)
    return min(int(place_of_greatest(best)), count - 1)


@kernel
def copy(target: NDArray[Any], source: NDArray[Any]) -> None:
    for i in range(target.size):
        target[i] = source[i]
