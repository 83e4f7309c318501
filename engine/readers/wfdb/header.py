"""The text header of a WFDB record."""

import re
from dataclasses import dataclass
from pathlib import Path

from ...model import MuaptError
from ...ranges import MAX_RATE_HZ
from ..decoding import NUMBER_PATTERN, excerpt, text_lines
from ..errors import damaged
from ..limits import MAX_CHANNELS, is_sound_gain

MAX_HEADER_BYTES = 1 << 20  # a real one has a few hundred

_LONGEST_NAME = 255  # of a file
_COUNT = r"\d{1,18}"
_RECORD = re.compile(
    rf"[^\s/]+(?:/(?P<segments>{_COUNT}))?\s+(?P<signals>{_COUNT})"
    rf"(?:\s+(?P<rate>{NUMBER_PATTERN})(?:/\S+)?(?:\s+(?P<frames>{_COUNT})(?:\s[\d:./\s]*+)?)?)?"
    r"(?:\s*#.*)?"
)
_SIGNAL = re.compile(
    rf"(?P<file>\S+)\s+(?P<format>{_COUNT})"
    rf"(?:x(?P<per_frame>{_COUNT}))?(?::(?P<skew>{_COUNT}))?(?:\+(?P<offset>{_COUNT}))?"
    rf"(?:\s+(?P<gain>{NUMBER_PATTERN})(?:\((?P<baseline>[-+]?{_COUNT})\))?"
    r"(?:\s*/\s*(?P<unit>\S+))?"
    rf"(?P<integers>(?:\s+[-+]?{_COUNT}(?!\S)){{0,5}})(?:\s++(?P<name>.*))?)?"
)


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: int
    per_frame: int  # its samples in each frame of the record
    skew_frames: int
    offset_bytes: int
    gain: float  # steps per unit; 0 if it was never calibrated
    baseline: int
    unit: str
    name: str
    first_value: int  # from which format 8 counts its differences
    checksum: int  # 0 if there is none


@dataclass(frozen=True)
class Header:
    path: Path
    frame_rate_hz: float | None
    frames: int | None
    signals: tuple[SignalLine, ...]
    segments: tuple[tuple[str, int], ...]  # the records that it joins, and their frames


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        data = file.read(MAX_HEADER_BYTES + 1)
    lines = [
        (number, line)
        for number, line in enumerate(map(str.strip, text_lines(data)), 1)
        if line and not line.startswith("#")
    ]
    record = _RECORD.fullmatch(lines[0][1]) if lines and len(data) <= MAX_HEADER_BYTES else None
    if record is None:
        found = f", not {excerpt(lines[0][1])}" if lines and lines[0][1].isprintable() else ""
        raise MuaptError(
            f"{path} is not a WFDB header. Its first line must give a name, the number of "
            f"signals and the rate, such as 'biceps 1 10000'{found}."
        )
    count = int(record["segments"] or record["signals"])
    if not 1 <= count <= MAX_CHANNELS:
        raise MuaptError(
            f"{path} claims {count} signals, and 1 to {MAX_CHANNELS} can be read. "
            "Check its first line."
        )
    if len(lines) <= count:
        raise damaged(path, f"is cut off: it describes {len(lines) - 1} of its {count} signals")
    rate_hz = float(record["rate"] or 0)
    if not 0 <= rate_hz <= MAX_RATE_HZ:
        raise MuaptError(f"{path} claims a rate of {rate_hz:g} Hz. Correct its first line.")
    body = lines[1 : count + 1]
    for number, line in body:
        if len(name := line.split()[0]) > _LONGEST_NAME or not name.isprintable():
            raise MuaptError(
                f"Line {number} of {path} is damaged: {excerpt(name)} is no file's name. "
                "Correct it."
            )
    return Header(
        path,
        rate_hz or None,
        int(record["frames"] or 0) or None,
        () if record["segments"] else tuple(_signal_line(path, *line) for line in body),
        tuple(_segment(path, *line) for line in body) if record["segments"] else (),
    )


def _segment(path: Path, number: int, line: str) -> tuple[str, int]:
    match = re.fullmatch(rf"(\S+)\s+({_COUNT})", line)
    if match is None:
        raise MuaptError(
            f"Line {number} of {path} is damaged: {excerpt(line)}. It must give a segment and "
            "its length, such as 'part1 20000'."
        )
    return match[1], int(match[2])


def _signal_line(path: Path, number: int, line: str) -> SignalLine:
    match = _SIGNAL.fullmatch(line)
    if match is None or "\0" in line or not is_sound_gain(float(match["gain"] or 0) or 1):
        raise MuaptError(
            f"Line {number} of {path} is damaged: {excerpt(line)}. It must give a file, "
            "a format and a gain, such as 'biceps.dat 16 500/mV'."
        )
    integers = [int(word) for word in (match["integers"] or "").split()]
    _, zero, first_value, checksum, *_ = *integers, 0, 0, 0, 0  # the resolution comes first
    return SignalLine(
        file=match["file"],
        format=int(match["format"]),
        per_frame=max(int(match["per_frame"] or 1), 1),
        skew_frames=int(match["skew"] or 0),
        offset_bytes=int(match["offset"] or 0),
        gain=float(match["gain"] or 0),
        baseline=int(match["baseline"] or zero),
        unit=match["unit"] or "mV",  # the default that WFDB defines
        name=match["name"] or "",
        first_value=first_value if integers[2:] else zero,
        checksum=checksum,
    )
