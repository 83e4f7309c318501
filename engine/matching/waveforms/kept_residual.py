"""The residual in blocks that are kept, since one train after another is cut from the same."""

from collections.abc import Callable
from functools import lru_cache, partial
from weakref import WeakKeyDictionary, proxy

import numpy as np

from ...model import Decomposition, Recording, Samples
from .residual import read_residual

BLOCK_S = 0.25
KEPT_VALUES = 1 << 25  # 134 MB, or 26 s of 64 channels at 20 kHz

_LATEST: WeakKeyDictionary[Recording, tuple[Decomposition, Callable[[int, int], Samples]]]
_LATEST = WeakKeyDictionary()


def read_kept(recording: Recording, decomposition: Decomposition, start: int, stop: int) -> Samples:
    """Return `read_residual`. Blocks are kept for the decomposition that was last asked about."""
    length = max(round(BLOCK_S * recording.rate_hz), 1)
    latest = _LATEST.get(recording)
    if latest is None or latest[0] is not decomposition:
        read = partial(read_residual, proxy(recording), decomposition)  # or it would never be freed
        kept = lru_cache(KEPT_VALUES // (length * len(recording.emg_channels)))(read)
        latest = _LATEST[recording] = decomposition, kept
    parts = [
        latest[1](first, first + length)[:, max(start - first, 0) : stop - first]
        for first in range(start // length * length, stop, length)
    ]
    return np.concatenate(parts, axis=1)
