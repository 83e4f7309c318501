"""How every kernel is compiled, and the loops that several of them share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from ....model import Samples

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing: its caller brings the scratch arrays.

    Without reference counts a slice costs nothing, and threads do not contend for shared arrays.
    numba renews a cached kernel only when its own file changes, so run `make clean-kernels` after
    editing one that another file calls.
    """
    options = {"cache": True, "nogil": True, "fastmath": True, "error_model": "numpy"}
    return cast(Function, numba.njit(_nrt=False, no_cfunc_wrapper=True, **options)(function))


@kernel
def dot(a: Samples, b: Samples) -> float:
    total = np.float32(0)
    for i in range(a.size):
        total += a[i] * b[i]
    return total  # type: ignore[return-value]  # numba widens it only where it must


@kernel
def add_scaled(target: Samples, source: Samples, gain: np.float32) -> None:
    for i in range(target.size):
        target[i] += gain * source[i]


@kernel
def fill(target: Samples, value: np.float32) -> None:
    for i in range(target.size):
        target[i] = value


@kernel
def copy(target: NDArray[Any], source: NDArray[Any]) -> None:
    for i in range(target.size):
        target[i] = source[i]
