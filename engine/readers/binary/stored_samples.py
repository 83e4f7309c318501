"""Samples as binary files store them: mapped, scaled, in blocks, and in pieces with pauses."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...model import MuaptError
from ..changes import copied
from ..contents import Signal
from ..errors import damaged
from ..limits import MAX_VALUE

Read: TypeAlias = Callable[[int, int], NDArray[Any]]
Run: TypeAlias = tuple[int, int, int]  # its first stored item, its count, its place on the clock

MAX_RUNS = 10_000  # a clock that jumps more often is noise
MAX_PAUSES_S = 86_400.0  # pauses become missing samples, which every later stage walks through


@dataclass(frozen=True)
class Piece:
    """Samples that follow each other without a pause."""

    place: int  # of its first sample, in samples on any clock that all the pieces share
    samples: int
    read: Read
    first: int = 0  # where it begins in `read`


def map_items(path: Path, dtype: DTypeLike, offset: int = 0) -> tuple[NDArray[Any], int]:
    """Map all whole items after the offset, and count the bytes left over. No file stays open."""
    count, spare = divmod(path.stat().st_size - offset, np.dtype(dtype).itemsize)
    if count < 1:
        raise damaged(path, "ends before its first samples")
    return np.asarray(np.memmap(path, dtype, "r", offset, (count,))), spare


def from_int24(triples: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Decode little-endian bytes, three to a sample."""
    wide = np.zeros((triples.size // 3, 4), np.uint8)
    wide[:, 1:] = triples.reshape(-1, 3)
    return np.asarray(wide.view("<i4")[:, 0] >> 8, np.int32)


def as_floats(stored: NDArray[Any]) -> NDArray[np.float64]:
    """Return the values as doubles, with NaN for any too large to be a measurement."""
    with np.errstate(invalid="ignore"):
        values = np.array(copied(stored), np.float64)
        if stored.dtype.kind == "f":
            values[~(np.abs(values) < MAX_VALUE)] = np.nan
    return values


def scaled(
    blocks: NDArray[Any],
    gain: float = 1.0,
    offset: float = 0.0,
    decode: Callable[[NDArray[Any]], NDArray[Any]] = np.ravel,
) -> Read:
    """Return a reader of gain × value + offset, for a channel by (sample) or (block, sample)."""
    per_block = blocks.shape[1] if blocks.ndim > 1 else 1

    def read(start: int, stop: int) -> NDArray[np.float64]:
        first, lead = divmod(start, per_block)
        steps = decode(copied(blocks[first : -(-stop // per_block)]))[lead : lead + stop - start]
        return as_floats(steps) * gain + offset

    return read


def ends_of(dtype: DTypeLike, gain: float, offset: float = 0.0) -> tuple[float, float] | None:
    """Return the values at which a converter that fills this type clips."""
    if np.dtype(dtype).kind == "f":
        return None
    steps = np.iinfo(np.dtype(dtype).name)
    low, high = sorted((steps.min * gain + offset, steps.max * gain + offset))
    return low, high


def runs_of(path: Path, clock: Callable[[int], float], count: int) -> list[Run]:
    """Return the runs of items over which their clock, which counts in items, advances by one.

    Bisection finds each jump from a few readings, so an unbroken file is read at its ends only.
    """
    starts = [0]
    spans = [(0, count - 1)]
    while spans:
        low, high = spans.pop()
        if abs(clock(high) - clock(low) - (high - low)) <= 0.5:
            continue
        if high - low > 1:
            middle = (low + high) // 2
            spans += [(middle, high), (low, middle)]
        else:
            starts.append(high)
        if len(starts) > MAX_RUNS:
            raise damaged(path, f"has times that jump in more than {MAX_RUNS:,} places")
    ends = [*starts[1:], count]
    return [(a, b - a, round(clock(a))) for a, b in zip(starts, ends, strict=True)]


def joined(
    path: Path, pieces: Sequence[Piece], name: str, unit: str, rate_hz: float, **more: Any
) -> Signal:
    """Return a signal of pieces in their places, with NaN in the pauses. `more` are its fields."""
    starts, pauses, end = [], [], 0
    for piece in pieces:
        start = piece.place - pieces[0].place
        if start < end - 1:  # one sample is rounding
            raise damaged(path, f"has times that run backwards after {end / rate_hz:,.3f} s")
        if start != end:
            pauses.append((end, start - end))
        starts.append(start)
        end = start + piece.samples
    if end - sum(piece.samples for piece in pieces) > MAX_PAUSES_S * rate_hz:
        raise MuaptError(
            f"{path} pauses for more than {MAX_PAUSES_S / 3600:g} hours in all. "
            "Export its parts as separate files."
        )
    read = partial(read_placed, starts, pieces)
    return Signal(name, unit, rate_hz, end, read, pauses=tuple(pauses), **more)


def read_placed(starts: list[int], pieces: Sequence[Piece], start: int, stop: int) -> NDArray[Any]:
    """Return samples of pieces that begin at `starts`, with NaN where there is none."""
    values = np.full(stop - start, np.nan)
    for index in range(max(bisect_right(starts, start) - 1, 0), bisect_right(starts, stop - 1)):
        piece, place = pieces[index], starts[index]
        low, high = max(start, place), min(stop, place + piece.samples)
        if low < high:
            shift = piece.first - place
            values[low - start : high - start] = piece.read(low + shift, high + shift)
    return values


def calibrated(read: Read, first: int, gain: float, offset: float) -> Read:
    """Return a reader of gain × value + offset, which counts samples from `first`."""
    return lambda start, stop: read(first + start, first + stop) * gain + offset
