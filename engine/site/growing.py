"""The latest seconds of a WFDB or raw file that another program is still writing.

The readers map whole, finished files, and a map of a file that is cut short under it kills the
process. So the last whole frames are copied to a small finished record, which they then read.
"""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ..model import MuaptError, Recording
from ..readers import ReadOptions, read_with_options
from ..readers.binary.raw import parse_layout
from ..readers.errors import missing_rate, unreadable
from ..readers.wfdb.header import SignalLine, read_header
from ..readers.wfdb.record import find_header
from .excerpt import excerpt

WFDB_BYTES = {16: 2, 61: 2, 160: 2, 32: 4, 80: 1}  # of a sample, by format
CHECKED_BYTES = 256  # if so many before the previous end change, the file has been restarted


class NotYetError(MuaptError):
    """The writer has not got far enough for anything to be read."""


@dataclass(frozen=True)
class Tail:
    recording: Recording  # in memory, from `start_s` to the last whole frame
    start_s: float
    take: int  # from 1; one more each time that the file is begun again

    @property
    def stop_s(self) -> float:
        return self.start_s + self.recording.duration_s


@dataclass(frozen=True)
class _Framing:
    rate_hz: float
    files: dict[Path, tuple[int, int]]  # the bytes before the first frame, and those of a frame
    lines: tuple[SignalLine, ...] = ()  # none for raw samples


class GrowingFile:
    def __init__(self, path: Path, options: ReadOptions, kept_s: float) -> None:
        if options.force_file is not None:
            raise MuaptError("--follow reads one file. Leave out --force-file.")
        if path.is_dir():
            raise MuaptError(f"{path} is a folder. Name the file that is being written.")
        self.path, self._options, self._kept_s = path, options, kept_s
        self._raw = None if options.layout is None else _raw_framing(path, options)
        if not (self._raw or _names_wfdb(path)):
            raise MuaptError(
                f"--follow reads WFDB and raw files, and {path} is neither. "
                "Name a .hea header, or describe raw samples with --layout and --rate."
            )
        self._tail: Tail | None = None
        self._seen: tuple[_Framing, int, bytes] | None = None  # frames, and the bytes at their end

    def latest(self) -> Tail:
        """Return the tail, the same object until the file changes, or raise `NotYetError`."""
        try:
            return self._read(self._raw or self._wfdb_framing())
        except FileNotFoundError as error:
            raise NotYetError(f"Waiting for {error.filename} to appear.") from None
        except OSError as error:
            raise unreadable(self.path, error) from error

    def _read(self, framing: _Framing) -> Tail:
        frames = min((f.stat().st_size - skip) // size for f, (skip, size) in framing.files.items())
        if frames < 1:
            raise NotYetError(f"Waiting for the first samples of {self.path.name}.")
        take = self._tail.take if self._tail else 1
        if self._tail and self._seen:
            before, count, end_bytes = self._seen
            if before != framing or frames < count or _end_bytes(framing, count) != end_bytes:
                take += 1
            elif frames == count:
                return self._tail
        first = max(frames - math.ceil(self._kept_s * framing.rate_hz), 0)
        end_bytes = _end_bytes(framing, frames)
        recording = self._copy(framing, first, frames)
        start_s = first * recording.duration_s / (frames - first)
        self._tail, self._seen = Tail(recording, start_s, take), (framing, frames, end_bytes)
        return self._tail

    def _copy(self, framing: _Framing, first: int, stop: int) -> Recording:
        with TemporaryDirectory(prefix="muapt-") as folder:
            for path, (skip, size) in framing.files.items():
                data = _bytes(path, skip + first * size, skip + stop * size)
                if len(data) < (stop - first) * size:
                    raise NotYetError(f"{path.name} is being begun again.")
                Path(folder, path.name).write_bytes(data)
            copy, options = Path(folder, self.path.name), self._options
            if framing.lines:
                copy = Path(folder, f"{self.path.stem}.hea")
                copy.write_text(_header_text(framing), encoding="utf-8")
            else:
                options = replace(options, layout=f"{options.layout},offset=0")
            try:
                mapped = read_with_options(copy, options)
            except MuaptError as error:
                raise MuaptError(str(error).replace(folder, str(self.path.parent))) from None
            return replace(excerpt(mapped, 0, mapped.duration_s), files=())

    def _wfdb_framing(self) -> _Framing:
        """Return the header's frame layout. Its length is ignored, since it is often stale."""
        path = find_header(self.path)
        if path is None:
            raw = "If it holds raw samples, give --layout and --rate."
            raise NotYetError(f"Waiting for a header for {self.path}. {raw}")
        try:
            header = read_header(path)
        except MuaptError as error:  # it may be half written
            raise NotYetError(f"Waiting for a whole header: {error}") from None
        if header.segments or any(line.format not in WFDB_BYTES for line in header.signals):
            raise MuaptError(
                f"{path} is packed or in segments, and cannot be followed. "
                "Record in format 16, or check it without --follow."
            )
        rate_hz = header.frame_rate_hz or self._options.rate_hz
        if rate_hz is None:
            raise missing_rate(path)
        files: dict[Path, tuple[int, int]] = {}
        for line in header.signals:
            skip, size = files.get(path.parent / line.file, (line.offset_bytes, 0))
            files[path.parent / line.file] = skip, size + line.per_frame * WFDB_BYTES[line.format]
        return _Framing(rate_hz, files, header.signals)


def _names_wfdb(path: Path) -> bool:
    return path.suffix.lower() in ("", ".hea", ".dat", ".bin") or bool(find_header(path))


def _raw_framing(path: Path, options: ReadOptions) -> _Framing:
    layout = parse_layout(options.layout or "")
    if layout.planar and layout.channels > 1:
        raise MuaptError("A planar file is whole only at its end. Check it without --follow.")
    if options.rate_hz is None:
        raise missing_rate(path)
    size = 3 if layout.type == "int24" else np.dtype(layout.type).itemsize
    return _Framing(options.rate_hz, {path: (layout.offset, size * layout.channels)})


def _header_text(framing: _Framing) -> str:
    return f"tail {len(framing.lines)} {framing.rate_hz!r}\n" + "".join(
        f"{Path(line.file).name} {line.format}x{line.per_frame}:{line.skew_frames} "
        f"{line.gain!r}({line.baseline})/{line.unit} 0 0 0 0 0 {line.name}\n"
        for line in framing.lines
    )


def _end_bytes(framing: _Framing, frames: int) -> bytes:
    path, (skip, size) = next(iter(framing.files.items()))
    return _bytes(path, skip + max(frames * size - CHECKED_BYTES, 0), skip + frames * size)


def _bytes(path: Path, start: int, stop: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(stop - start)
