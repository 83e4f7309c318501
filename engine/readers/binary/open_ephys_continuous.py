"""Open Ephys's older format: a .continuous file for each channel. neo parses their headers."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...model import Event
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import text_lines
from ..errors import choose_variable, cut_off, parsing, require_signature
from ..limits import require_channels
from ..options import ReadOptions
from .open_ephys import AUXILIARY
from .stored_samples import Piece, ends_of, joined, map_items, runs_of, scaled

_ENDING = ".continuous"
_TAKE = re.compile(r"(?:[A-Za-z]\d+|^\d+_\d+)(_\d+)$")  # 100_CH1_2 is of the second take
_TTL = 3  # a type of event


def find_continuous(path: Path) -> Path | None:
    """Return the first file of the recording that a file or a folder holds."""
    if path.is_dir():
        return path if any(path.glob(f"*{_ENDING}")) else None
    return _together(path)[0] if path.suffix.lower() == _ENDING else None


def read_continuous(path: Path, options: ReadOptions) -> Contents:
    if path.is_dir():
        firsts = {_together(file)[0].name for file in path.glob(f"*{_ENDING}")}
        path /= choose_variable(path, "recording", sorted(firsts), options.variable)
    neo = require("neo.rawio.openephysrawio", "neo", "An Open Ephys recording")
    files, signals = _together(path), []
    warnings: list[str] = []
    require_channels(path, len(files))
    for file in files:
        require_signature(file, "an Open Ephys file", b"header.")
        with parsing(file):
            signals.append(_signal(file, neo, warnings))
    with parsing(path):
        events = tuple(_events(path, neo, signals[0].rate_hz))
    name = path.absolute().parent.name + _take(path)
    # Of several files the first counts as a header, which a session does not fingerprint.
    return Contents(tuple(signals), (files[0], *files), tuple(warnings[:1]), name, events)


def _take(path: Path) -> str:
    match = _TAKE.search(path.stem)
    return match[1] if match else ""


def _together(path: Path) -> list[Path]:
    """Return the files of one processor's one take: electrodes first, and each kind by number."""

    def order(file: Path) -> tuple[bool, str]:
        padded = re.sub(r"\d+", lambda match: match[0].zfill(9), file.name)
        return AUXILIARY.search(file.stem) is not None, padded

    processor = path.name.partition("_")[0]
    beside = (file for file in path.parent.glob(f"*{path.suffix}") if _take(file) == _take(path))
    return sorted({path, *(f for f in beside if f.name.partition("_")[0] == processor)}, key=order)


def _signal(file: Path, neo: Any, warnings: list[str]) -> Signal:
    header = neo.read_file_header(file)
    name, rate_hz, gain = header["channel"].strip("'"), header["sampleRate"], header["bitVolts"]
    records, spare = map_items(file, neo.continuous_dtype, neo.HEADER_SIZE)
    size, stamps = neo.RECORD_SIZE, records["timestamp"]

    def clock(record: int) -> float:
        """Count records, but magnify a slip so that one sample already breaks the run."""
        return int(record + int(stamps[record]) - record * size)

    read = scaled(records["samples"], gain)
    runs = runs_of(file, clock, len(records))
    pieces = [Piece(int(stamps[at]), count * size, read, at * size) for at, count, _ in runs]
    if spare:
        warnings.append(cut_off(file, len(records) * size / rate_hz))
    unit, role = ("V", "auxiliary") if AUXILIARY.search(name) else ("uV", "")
    more = {"start_s": pieces[0].place / rate_hz, "clips_at": ends_of(np.int16, gain)}
    return joined(file, pieces, name, unit, rate_hz, role=role, unit_from="the format", **more)


def _events(path: Path, neo: Any, rate_hz: float) -> Iterator[Event]:
    """Yield the messages, and the rising edges of the TTL lines by their numbers from 1."""
    for file in sorted(path.parent.glob("*.events")):
        if "".join(re.findall(r"_\d+$", file.stem)) != _take(path):
            continue
        if file.name.startswith("messages"):
            for line in text_lines(file.read_bytes()):
                if match := re.fullmatch(r"(\d+),? (.*)", line.strip("\0")):
                    yield Event(int(match[1]) / rate_hz, match[2], "messages")
        elif file.stat().st_size >= neo.HEADER_SIZE + np.dtype(neo.events_dtype).itemsize:
            rows, _ = map_items(file, neo.events_dtype, neo.HEADER_SIZE)
            for row in rows[(rows["event_type"] == _TTL) & (rows["event_id"] == 1)]:
                yield Event(int(row["timestamp"]) / rate_hz, str(int(row["chan_id"]) + 1), "TTL")
