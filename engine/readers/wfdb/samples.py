"""From a WFDB signal's stored steps to its values."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..changes import copied
from ..contents import Signal
from .header import SignalLine

DEFAULT_GAIN = 200.0  # steps per unit that WFDB defines for an uncalibrated signal
MOST_SUMMED = 1 << 26  # samples; a longer signal's checksum would slow its opening
NEAR_LIMIT = 0.25  # of the way from 0 to the lowest step: a potential this far out may clip next

_BLOCK_FRAMES = 1 << 20


def signal_of(line: SignalLine, stored: NDArray[Any], bits: int, frames: int, hz: float) -> Signal:
    """Return the signal of steps by (frame, place in the frame), with `hz` frames a second.

    The lowest step is WFDB's mark of a missing sample, but a converter that clips writes it too.
    """
    middle = _middle(stored)
    lowest, zero = middle - (1 << bits - 1), middle + line.baseline
    gain, stored = line.gain or DEFAULT_GAIN, stored[line.skew_frames :]
    gaps = cache(lambda: _gap_edges(stored, lowest, middle + NEAR_LIMIT * (lowest - middle)))

    def read(start: int, stop: int) -> NDArray[np.float64]:
        first, lead = divmod(start, line.per_frame)
        steps = copied(stored[first : -(-stop // line.per_frame)]).ravel()[lead:][: stop - start]
        values = np.full(stop - start, np.nan)  # a skewed signal ends early
        values[: steps.size] = (steps - float(zero)) / gain
        if (marked := np.flatnonzero(steps == lowest)).size:
            values[marked[np.searchsorted(gaps(), start + marked, "right") % 2 == 1]] = np.nan
        return values

    ends = (lowest - zero) / gain, (lowest + (1 << bits) - 1 - zero) / gain
    rate_hz, samples = hz * line.per_frame, frames * line.per_frame
    return Signal(line.name, line.unit, rate_hz, samples, read, clips_at=ends)


def fails_checksum(line: SignalLine, stored: NDArray[Any]) -> bool:
    """Say whether the steps' sum differs from the header's. Many programs write 0 for none."""
    if not line.checksum or line.skew_frames or stored.size > MOST_SUMMED:
        return False
    total = int(stored.sum(dtype=np.int64)) - _middle(stored) * stored.size
    return (total - line.checksum) % (1 << 16) != 0


def _middle(stored: NDArray[Any]) -> int:
    """Return the stored value that stands for step 0."""
    return 1 << 8 * stored.itemsize - 1 if stored.dtype.kind == "u" else 0


def _gap_edges(stored: NDArray[Any], lowest: int, near: float) -> NDArray[np.int64]:
    """Return the start and stop of each run of the lowest step with no neighbour below `near`."""
    width, inside, found = stored.shape[1], False, []
    for first in range(0, len(stored), _BLOCK_FRAMES):
        marked = copied(stored[first : first + _BLOCK_FRAMES]).ravel() == lowest
        found.append(first * width + np.flatnonzero(np.diff(marked, prepend=inside)))
        inside = bool(marked[-1])
    runs = np.concatenate([*found, [stored.size] * inside]).astype(np.int64).reshape(-1, 2)
    beside = (runs + np.array([-1, 0])).clip(0, stored.size - 1)
    neighbours = stored[beside // width, beside % width]
    clipped = ((neighbours < near) & (neighbours != lowest)).any(axis=1)
    return np.asarray(runs[~clipped].ravel(), np.int64)
