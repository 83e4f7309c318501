"""WFDB records, as EMGLAB and PhysioNet write them. Plain formats are mapped, not loaded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import MuaptError
from ..binary.stored_samples import Piece, joined
from ..contents import Contents, Signal
from ..decoding import excerpt
from ..errors import damaged, missing_rate, require_content
from ..options import ReadOptions
from ..units import millivolts_per
from .header import Header, SignalLine, read_header
from .packed import PACKED_BITS, unpack
from .samples import DEFAULT_GAIN, fails_checksum, signal_of

_NULL = "~"  # names a gap, or the file of a signal that has no samples
_SPARE_S = 0.01  # so little after the stated length is padding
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
    read = _read_segments if header.segments else _read_single
    contents = read(header, frame_rate_hz)
    return replace(contents, files=(path, *contents.files))


def _read_single(header: Header, frame_rate_hz: float) -> Contents:
    """Return a record's signals and data files, without its header."""
    lines = [line for line in header.signals if line.file != _NULL and line.format]
    if unknown := {line.format for line in lines} - _PLAIN_FORMATS.keys() - PACKED_BITS.keys():
        raise MuaptError(
            f"{header.path} names the format {min(unknown)}, which is not one of WFDB's. "
            "Correct it; 16 is the usual one."
        )
    files, warnings = _data_files(header, lines)
    stored = {
        name: _steps(header, path, [line for line in lines if line.file == name])
        for name, path in files.items()
    }
    lengths = {files[name]: len(steps[0]) for name, steps in stored.items()}
    frames = header.frames or max(lengths.values(), default=0)
    warnings += _length_warnings(header, lengths, frames, frame_rate_hz)
    signals = []
    for number, line in enumerate(lines, 1):
        steps = stored[line.file].pop(0)
        bits = PACKED_BITS.get(line.format) or 8 * steps.itemsize
        signals.append(signal_of(line, steps, bits, frames, frame_rate_hz))
        if not line.gain:
            warnings.append(
                f"{header.path.name} gives no gain for channel {number}, so its amplitudes are "
                f"uncalibrated ({DEFAULT_GAIN:g} steps to the {line.unit})."
            )
        if header.frames and fails_checksum(line, steps[:frames]):
            warnings.append(
                f"Channel {number} of {files[line.file].name} does not match the checksum in "
                f"{header.path.name}. It is damaged or was edited: compare it with its source."
            )
    return Contents(tuple(signals), tuple(files.values()), tuple(warnings))


def _read_segments(header: Header, frame_rate_hz: float) -> Contents:
    """Join a record's segments. After a first one of no length, signals are matched by name."""
    by_name = header.segments[0][1] == 0
    firsts: dict[str | int, Signal] = {}
    pieces: dict[str | int, list[Piece]] = defaultdict(list)
    parts, frame = [], 0
    for name, frames in header.segments:
        if name != _NULL and frames:
            named = header.path.parent / f"{name}.hea"
            part = read_header(_in_any_case(named) or named)
            parts.append(_read_single(replace(part, frames=frames), frame_rate_hz))
            for index, signal in enumerate(parts[-1].signals):
                key = signal.name if by_name else index
                first = firsts.setdefault(key, signal)
                read = _in_unit_of(first, signal, part.path).read
                pieces[key].append(Piece(frame * signal.samples // frames, signal.samples, read))
        frame += frames
    signals = []
    for key, first in firsts.items():
        end = round(frame * first.rate_hz / frame_rate_hz)
        whole = [Piece(0, 0, first.read), *pieces[key], Piece(end, 0, first.read)]
        described = first.name, first.unit, first.rate_hz
        signals.append(joined(header.path, whole, *described, clips_at=first.clips_at))
    files = dict.fromkeys(file for part in parts for file in part.files)
    warnings = dict.fromkeys(warning for part in parts for warning in part.warnings)
    return Contents(tuple(signals), tuple(files), tuple(warnings))


def _in_unit_of(first: Signal, signal: Signal, path: Path) -> Signal:
    old, new = millivolts_per(first.unit), millivolts_per(signal.unit)
    if signal.rate_hz != first.rate_hz or not ((old and new) or signal.unit == first.unit):
        raise MuaptError(
            f"{path} changes the rate or the unit of {excerpt(signal.name)}. Open it alone."
        )
    return signal.scaled(new / old, first.unit) if old and new else signal


def _length_warnings(
    header: Header, lengths: dict[Path, int], frames: int, frame_rate_hz: float
) -> Iterator[str]:
    """Yield a warning for each file with more than the header's frames. Refuse one with fewer."""
    for path, length in lengths.items():
        if length < frames:
            held = f"{length:,} of the {frames:,} samples of {header.path.name}"
            raise damaged(path, f"is cut off: it holds {held}")
        if length - frames > _SPARE_S * frame_rate_hz:
            yield (
                f"{path.name} holds {length:,} samples, and only the {frames:,} that "
                f"{header.path.name} states are read. For all, take that length off its first line."
            )


def _data_files(header: Header, lines: Sequence[SignalLine]) -> tuple[dict[str, Path], list[str]]:
    """Return each data file by its name in the header, and what to warn of."""
    files, warnings = {}, []
    names = dict.fromkeys(line.file for line in lines)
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


def _steps(header: Header, path: Path, lines: Sequence[SignalLine]) -> list[NDArray[Any]]:
    """Return the steps of each signal in a data file, by (frame, place in the frame)."""
    if len({line.format for line in lines}) > 1:
        raise MuaptError(f"{header.path} gives {path.name} two formats. Correct one of them.")
    if lines[0].format in PACKED_BITS:
        return unpack(path, lines, header.frames)
    edges = np.cumsum([line.per_frame for line in lines])
    return np.split(_map_file(header, path, lines), edges[:-1], axis=1)


def _map_file(header: Header, path: Path, lines: Sequence[SignalLine]) -> NDArray[Any]:
    """Return the stored values by (frame, place in the frame)."""
    dtype = np.dtype(_PLAIN_FORMATS[lines[0].format])
    width = sum(line.per_frame for line in lines)
    offset = lines[0].offset_bytes
    frames, spare_bytes = divmod(path.stat().st_size - offset, width * dtype.itemsize)
    if frames < 1 or (spare_bytes and header.frames is None):
        where = "before its first sample" if frames < 1 else "in the middle of a sample"
        raise MuaptError(f"{path} is cut off: it ends {where}. Copy it again from its source.")
    return np.asarray(np.memmap(path, dtype, "r", offset, (frames, width)))
