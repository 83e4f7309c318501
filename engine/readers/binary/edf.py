"""EDF, EDF+ and BDF. edfio parses the header; the records are mapped, as it would load a BDF."""

import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Event
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import field_text
from ..errors import cut_off, damaged, parsing, require_signature, stale_header
from ..limits import require_channels
from ..options import ReadOptions
from .stored_samples import Piece, from_int24, joined, map_items, runs_of, scaled

_PART_BYTES = 256  # of the header: one part for the file, and one for each signal
_BDF = b"\xffBIOSEMI"
_RECORDS = slice(236, 244)
_NOTES = "(annotations)"  # edfio hides these signals under their own label, but they take up room
_ANNOTATION = re.compile(rb"([-+]\d++(?:\.\d*+)?)(?:\x15[\d.]*+)?\x14([^\0]*+)")
_Bytes = NDArray[np.uint8]
_Runs = list[tuple[int, int, float]]


def read_edf(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "an EDF or BDF file", b"0 ", _BDF)
    with parsing(path):
        header = _header(path)
        width = 3 if header.startswith(_BDF) else 2
        record_s = Fraction(header[244:252].decode().strip(" \0"))
        if record_s <= 0:
            raise damaged(path, "holds no signals, as its records have no duration")
        entries = _entries(header, width)
        if min(entry.samples_per_data_record for entry in entries) < 1:
            raise damaged(path, "gives a signal no samples in a record")
        edges = np.cumsum([0, *(entry.samples_per_data_record * width for entry in entries)])
        records, spare = map_items(path, (np.uint8, (int(edges[-1]),)), len(header))
        claimed, warnings = int(header[_RECORDS]), []
        if claimed > len(records) or (claimed < 0 and spare):  # -1 while it is being recorded
            warnings.append(cut_off(path, float(len(records) * record_s)))
        elif 0 <= claimed < len(records):
            warnings.append(
                stale_header(path, *(float(n * record_s) for n in (claimed, len(records))))
            )
        parts = list(zip(entries, np.split(records, edges[1:-1], axis=1), strict=True))
        notes = [stored for entry, stored in parts if entry.label == _NOTES]
        runs = [(0, len(records), 0.0)]
        if header[195:197] == b"+D":
            if not notes:
                raise damaged(path, "is discontinuous, but gives its records no times")
            fastest = max(e.samples_per_data_record for e in entries if e.label != _NOTES)
            runs = _runs(path, notes[0], float(record_s), fastest)
        waves = [part for part in parts if part[0].label != _NOTES]
        signals = [_signal(path, *wave, record_s, runs, warnings) for wave in waves]
        events = tuple(_events(notes))
    return Contents(tuple(signals), (path,), tuple(warnings), events=events)


def _header(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(_PART_BYTES)
        count = int(head[252:].strip(b" \0")) if len(head) == _PART_BYTES else 1
        require_channels(path, count)
        header = head + file.read(_PART_BYTES * max(count, 0))
    if count < 1 or len(header) != _PART_BYTES * (count + 1):
        raise damaged(path, "is cut off or damaged in its header")
    return header.replace(b"\0", b" ")


def _entries(header: bytes, width: int) -> Any:
    edfio = require("edfio", "edf", "An EDF or BDF file")
    empty = bytearray(re.sub(rb"[EB]DF Annotations", _NOTES.encode().ljust(15), header))
    empty[_RECORDS] = b"0".ljust(8)
    read = edfio.read_bdf if width == 3 else edfio.read_edf
    return read(bytes(empty), header_encoding="latin-1").signals


def _runs(path: Path, notes: _Bytes, record_s: float, per_record: int) -> _Runs:
    """Return the first record, the count and the onset in seconds of each unbroken stretch."""

    def onset_s(record: int) -> float:
        return float(notes[record].tobytes().partition(b"\x14")[0])

    def clock(record: int) -> float:
        """Count records, but magnify a slip so that half a sample already breaks the run."""
        return record + (onset_s(record) / record_s - record) * per_record

    return [(first, count, onset_s(first)) for first, count, _ in runs_of(path, clock, len(notes))]


def _events(notes: list[_Bytes]) -> Iterator[Event]:
    """Yield the annotations, timed from the first record, whose own onset is the first entry."""
    zero_s = None
    for stored in notes:
        for onset, texts in _ANNOTATION.findall(stored.tobytes()):
            zero_s = float(onset) if zero_s is None else zero_s
            for text in filter(None, texts.split(b"\x14")):
                yield Event(float(onset) - zero_s, field_text(text), "annotations")


def _signal(
    path: Path, entry: Any, stored: _Bytes, record_s: Fraction, runs: _Runs, warnings: list[str]
) -> Signal:
    per_record = entry.samples_per_data_record
    rate_hz = float(per_record / record_s)
    name, unit = (field_text(t.encode("latin-1")) for t in (entry.label, entry.physical_dimension))
    steps = entry.digital_max - entry.digital_min
    span = entry.physical_max - entry.physical_min
    if steps and span:
        gain = span / steps
        offset = entry.physical_min - gain * entry.digital_min
    else:
        gain, offset, unit = 1.0, 0.0, ""
        warnings.append(f"{path.name} gives {name!r} no range, so it is read in stored steps.")
    if stored.shape[1] == 3 * per_record:
        read = scaled(stored.reshape(len(stored), -1, 3), gain, offset, from_int24)
    else:
        read = scaled(stored.view("<i2"), gain, offset)
    pieces = [
        Piece(round((onset_s - runs[0][2]) * rate_hz), count * per_record, read, first * per_record)
        for first, count, onset_s in runs
    ]
    low, high = sorted(gain * step + offset for step in (entry.digital_min, entry.digital_max))
    ends = (low, high) if steps else None
    return joined(path, pieces, name, unit, rate_hz, clips_at=ends)
