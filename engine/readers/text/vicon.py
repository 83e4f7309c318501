"""Vicon Nexus' text export. Of its sections, Devices has the analogue signals."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ...model import Event
from ..units import millivolts_per
from . import cells
from .dialect import Dialect, Piece, matching
from .header import ColumnLabel, TableHead
from .layout import TableLayout

_COLUMNS = r'Frame"?\W+Sub Frame'
_SECTION = re.compile(r'"?(?:Devices|Events|Joints|Model Outputs|Segments|Trajectories)\W*$')


def _devices_at(lines: Sequence[str]) -> int | None:
    return next(matching(r"Devices\W*$", lines), None)


def _head_lines(lines: Sequence[str]) -> int | None:
    if (at := _devices_at(lines)) is None:
        return None
    return next((at + below + 1 for below in matching(_COLUMNS, lines[at : at + 10])), None)


def _describe(lines: Sequence[str], layout: TableLayout, head: TableHead) -> TableHead:
    at = _devices_at(lines) or 0
    section = [line for line in layout.head[at:] if not cells.is_empty(line)]
    rows = [cells.split(line, layout.delimiter) for line in section]
    below = next(matching(_COLUMNS, section))
    devices, names, units = [*rows, []][below - 1 : below + 2]
    figures = (cells.number(row[0]) for row in rows[:below] if row)
    rate_hz = next((figure for figure in figures if figure > 0), None)
    labels, device = {}, ""
    for cell, name in enumerate(names):
        device = "".join(devices[cell : cell + 1]) or device  # it stands over its first column only
        unit = "".join(units[cell : cell + 1])
        is_emg = "emg" in device.casefold() and millivolts_per(unit)
        labels[cell] = ColumnLabel(name, unit, role="emg" if is_emg else "")
    if rate_hz is None:
        return TableHead(labels)
    start_s = _samples_before(lines[len(layout.head) :], layout.delimiter) / rate_hz
    return TableHead(labels, rate_hz, "", start_s, tuple(_events(lines[:at], layout.delimiter)))


def _samples_before(rows: Sequence[str], delimiter: str) -> float:
    """Return how many samples a cropped trial leaves out: its clock starts at frame 1."""
    frames = [row[0] for line in rows[:2000] if (row := cells.split(line, delimiter))]
    is_count = re.fullmatch(r"\d{1,9}", frames[0])
    return (int(frames[0]) - 1) * frames.count(frames[0]) if is_count else 0


def _events(lines: Sequence[str], delimiter: str) -> Iterator[Event]:
    for at in matching(r'Subject"?\W+Context"?\W+Name"?\W+Time', lines):
        for line in lines[at + 1 :]:
            if len(row := cells.split(line, delimiter)) > 3:
                yield Event(cells.number(row[3]), row[2], row[1])


def _own_rows(pieces: Iterable[Piece]) -> Iterator[Piece]:
    for first, lines in pieces:
        end = next((at for at, line in enumerate(lines) if _SECTION.match(line)), None)
        yield first, lines[:end]
        if end is not None:
            return


VICON = Dialect(_head_lines, _describe, _own_rows)
