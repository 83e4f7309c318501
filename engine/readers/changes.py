"""Reading a file that another program may cut short or overwrite while it is open."""

import os
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from mmap import mmap
from operator import mul
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..model import MuaptError
from .contents import Contents

WHOLE_BYTES = 16 << 20  # a larger file is only probed, so that its length does not slow opening
PROBES, PROBE_BYTES = 16, 4096
CHUNK_BYTES = 4 << 20  # read at a time, with the other channels that lie between the samples


class RecordingChangedError(MuaptError):
    """A recording's file no longer holds what it held when it was opened."""

    @classmethod
    def of(cls, file: str | Path, how: str) -> "RecordingChangedError":
        path = Path(file)
        return cls(
            f"{path.name} {how} while it was open. Put the original back in {path.parent}. "
            "The work that was saved is unharmed."
        )


def watched(contents: Contents) -> Contents:
    """Return the contents with signals that refuse to be read while a data file differs.

    Of several files, the first is a header, which has been read whole and may be edited.
    """
    watches = [_Watch(path) for path in contents.files[1:] or contents.files]
    signals = (replace(s, read=partial(_read, watches, s.read)) for s in contents.signals)
    return replace(contents, signals=tuple(signals))


def copied(view: NDArray[Any]) -> NDArray[Any]:
    """Return a part of a mapped file as a copy, and any other array as it is.

    Touching a page that the file has lost would kill the process, so the bytes are read instead.
    """
    mapping: Any = view
    while isinstance(mapping.base, np.ndarray):
        mapping = mapping.base
    if not (isinstance(mapping, np.memmap) and view.size and min(view.strides, default=-1) >= 0):
        return view
    path = mapping.filename or ""
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except FileNotFoundError:  # moved or deleted, which leaves the map whole
        if cast(mmap, mapping.base).size() < mapping.offset + mapping.nbytes:
            raise RecordingChangedError.of(path, "was moved and cut short") from None
        return view
    values, strides = np.empty(view.shape, view.dtype), view.strides
    offset = mapping.offset + view.ctypes.data - mapping.ctypes.data
    rows = max(CHUNK_BYTES // max(strides[0], 1), 1)
    try:
        for first in range(0, len(view), rows):
            part = values[first : first + rows]
            size = sum(map(mul, part.shape, strides)) - sum(strides) + part.itemsize
            data = os.pread(descriptor, size, offset + first * strides[0])
            if len(data) < size:
                raise RecordingChangedError.of(path, "was cut short")
            part[:] = np.ndarray(part.shape, part.dtype, data, 0, strides)
    finally:
        os.close(descriptor)
    return values


def _read(
    watches: Sequence["_Watch"], read: Callable[[int, int], NDArray[Any]], start: int, stop: int
) -> NDArray[Any]:
    try:
        for watch in watches:
            watch.check()
        values = read(start, stop)
        for watch in watches:
            watch.check()
    except OSError as error:
        path = error.filename or watches[0].path
        raise RecordingChangedError.of(path, f"became unreadable ({error.strerror})") from error
    return values


class _Watch:
    """Tells a change of a file's bytes from a new date, a move, or more bytes at its end."""

    def __init__(self, path: Path) -> None:
        self.path, self._opened = path, path.stat()
        self._checksum = self._read_checksum()
        self._verdict = _stamp(self._opened), ""  # on the file as it was last seen

    def check(self) -> None:
        try:
            now = self.path.stat()
        except FileNotFoundError:
            return
        stamp, how = self._verdict
        if _stamp(now) != stamp:
            how = self._change(now)
            self._verdict = _stamp(now), how
        if how:
            raise RecordingChangedError.of(self.path, how)

    def _change(self, now: os.stat_result) -> str:
        size = self._opened.st_size
        if now.st_size < size:
            return "was cut short"
        # The probes of a large file miss most changes, so there a new date counts as one.
        unsure = WHOLE_BYTES < size == now.st_size and now.st_mtime_ns != self._opened.st_mtime_ns
        return "was overwritten" if unsure or self._read_checksum() != self._checksum else ""

    def _read_checksum(self) -> int:
        size = self._opened.st_size
        with self.path.open("rb") as file:
            if size <= WHOLE_BYTES:
                return zlib.crc32(file.read(size))
            ends = (size * (probe + 1) // PROBES for probe in range(PROBES))
            probes = (os.pread(file.fileno(), PROBE_BYTES, end - PROBE_BYTES) for end in ends)
            return zlib.crc32(b"".join(probes))


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
