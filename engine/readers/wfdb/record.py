"""WFDB records, as EMGLAB and PhysioNet write them. Plain formats are mapped, not loaded."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import MuaptError
from ..changes import copied
from ..contents import Contents, Signal
from ..errors import damaged, missing_rate, require_content
from ..limits import require_size
from ..options import ReadOptions
from .header import Header, SignalLine, read_header
from .packed import PACKED_FORMATS, read_packed

DEFAULT_GAIN = 200.0  # steps per unit that WFDB defines for an uncalibrated signal

_PLAIN_FORMATS = {16: "<i2", 61: ">i2", 32: "<i4", 80: "u1", 160: "<u2"}


def find_header(path: Path) -> Path | None:
    """Return the header for a header's, a data file's or a bare record's name."""
    if path.suffix.lower() == ".hea":
        return path
    if not path.exists():
        return _in_any_case(path.parent / f"{path.name}.hea")
    namesake = _in_any_case(path.with_suffix(".hea"))
    if namesake and path.suffix.lower() in (".dat", ".bin"):
        return namesake
    for candidate in [namesake] if namesake else sorted(path.parent.glob("*.[hH][eE][aA]")):
        with suppress(MuaptError, OSError):  # another record's fault is not this one's
            names = {line.file.casefold() for line in read_header(candidate).signals}
            if path.name.casefold() in names:
                return candidate
    return None


def read_wfdb(path: Path, options: ReadOptions) -> Contents:
    header = read_header(path)
    frame_rate_hz = header.frame_rate_hz or options.rate_hz
    if frame_rate_hz is None:
        raise missing_rate(path)
    formats = {line.format for line in header.signals}
    if unknown := formats - _PLAIN_FORMATS.keys() - PACKED_FORMATS:
        raise MuaptError(
            f"{path} names the format {min(unknown)}, which is not one of WFDB's. "
            "Correct it; 16 is the usual one."
        )
    files, warnings = _data_files(header)
    warnings += [
        f"{path.name} gives no gain for channel {number}, so its amplitudes are uncalibrated "
        f"({DEFAULT_GAIN:g} steps to the {line.unit})."
        for number, line in enumerate(header.signals, 1)
        if not line.gain
    ]
    if header.segments or formats & PACKED_FORMATS:
        require_size(path, 8 * (header.frames or 0) * len(header.signals))  # once unpacked
        signals = read_packed(path, frame_rate_hz)
    else:
        signals = tuple(_map_signals(header, files, frame_rate_hz))
    return Contents(signals, (path, *files.values()), tuple(warnings))


def _data_files(header: Header) -> tuple[dict[str, Path], list[str]]:
    """Find each file that the header names, those of its segments too."""
    files, warnings = {}, []
    names = dict.fromkeys(line.file for line in header.signals)
    for segment in header.segments:
        if segment != "~":  # a gap
            part = read_header(header.path.parent / f"{segment}.hea")
            names |= dict.fromkeys(line.file for line in part.signals if line.file != "~")
    for name in names:
        named = header.path.parent / name
        found = _in_any_case(named)
        if found is None and len(names) == 1:  # the pair was renamed, and the text left alone
            found = _in_any_case(header.path.with_name(header.path.stem + named.suffix))
            if found:
                warnings.append(f"{name} is missing, so {found.name} is read in its place.")
        if found is None:
            raise MuaptError(f"{header.path} needs the data file {name}. Put it in that folder.")
        require_content(found)
        files[name] = found
    return files, warnings


def _in_any_case(path: Path) -> Path | None:
    """Records that come from Windows or a Mac often differ from their header in case."""
    if path.is_file():
        return path
    wanted = path.name.casefold()
    return next((p for p in path.parent.glob("*") if p.name.casefold() == wanted), None)


def _map_signals(header: Header, files: dict[str, Path], frame_rate_hz: float) -> Iterator[Signal]:
    tables = {name: _map_file(header, name, path) for name, path in files.items()}
    lengths = {name: len(table) for name, table in tables.items()}
    frames = header.frames or max(lengths.values())
    for name, length in lengths.items():
        if length < frames:
            held = f"{length:,} of the {frames:,} samples of {header.path.name}"
            raise damaged(files[name], f"is cut off: it holds {held}")
    columns_used = dict.fromkeys(files, 0)
    for line in header.signals:
        first = columns_used[line.file]
        columns_used[line.file] += line.per_frame
        stored = tables[line.file][line.skew_frames :, first : first + line.per_frame]
        yield _signal(line, stored, frames, frame_rate_hz)


def _map_file(header: Header, name: str, path: Path) -> NDArray[Any]:
    """Return the stored values by (frame, place in the frame)."""
    lines = [line for line in header.signals if line.file == name]
    if len({line.format for line in lines}) > 1:
        raise MuaptError(f"{header.path} gives {path.name} two formats. Correct one of them.")
    dtype = np.dtype(_PLAIN_FORMATS[lines[0].format])
    width = sum(line.per_frame for line in lines)
    offset = lines[0].offset_bytes
    frames, spare_bytes = divmod(path.stat().st_size - offset, width * dtype.itemsize)
    if frames < 1 or (spare_bytes and header.frames is None):
        where = "before its first sample" if frames < 1 else "in the middle of a sample"
        raise MuaptError(f"{path} is cut off: it ends {where}. Copy it again from its source.")
    return np.asarray(np.memmap(path, dtype, "r", offset, (frames, width)))


def _signal(line: SignalLine, stored: NDArray[Any], frames: int, frame_rate_hz: float) -> Signal:
    missing, highest = np.iinfo(stored.dtype).min, np.iinfo(stored.dtype).max
    zero = (missing + highest + 1) // 2 + line.baseline  # unsigned formats count from their middle
    gain = line.gain or DEFAULT_GAIN

    def read(start: int, stop: int) -> NDArray[np.float64]:
        first, lead = divmod(start, line.per_frame)
        steps = copied(stored[first : -(-stop // line.per_frame)]).ravel()[
            lead : lead + stop - start
        ]
        values = np.full(stop - start, np.nan)  # a skewed signal ends early
        values[: steps.size] = np.where(steps == missing, np.nan, (steps - float(zero)) / gain)
        return values

    rate_hz = frame_rate_hz * line.per_frame
    ends = (missing + 1 - zero) / gain, (highest - zero) / gain
    return Signal(line.name, line.unit, rate_hz, frames * line.per_frame, read, clips_at=ends)
