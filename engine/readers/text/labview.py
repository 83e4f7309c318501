"""LabVIEW's measurement files, whose heads give each channel's unit and interval by column."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ..decoding import with_micro_sign
from . import cells
from .dialect import SEARCHED_LINES, Dialect, Piece, matching
from .header import ColumnLabel, TableHead, is_coarse, rate_of_interval, split_label
from .layout import TableLayout

_HEAD_LINE = re.compile(r'"?(?!nan|inf)[a-z*]', re.IGNORECASE)


def _head_lines(lines: Sequence[str]) -> int | None:
    if next(matching("LabVIEW Measurement", lines[:SEARCHED_LINES]), None) is None:
        return None
    ends = matching(r"\*\*\*End_of_Header", lines[:SEARCHED_LINES])
    return next(matching("X_Value", lines), max(ends, default=0)) + 1


def _describe(lines: Sequence[str], layout: TableLayout, head: TableHead) -> TableHead:
    rows = (cells.split(with_micro_sign(line), layout.delimiter) for line in layout.head)
    stated = {row[0]: dict(enumerate(row[1:], 1)) for row in rows if row}
    units, intervals = stated.get("Y_Unit_Label", {}), stated.get("Delta_X", {})
    names = stated.get("X_Value") or dict.fromkeys(layout.columns[1:], "")
    has_times = bool(cells.split(lines[len(layout.head)], layout.delimiter)[0])
    labels = {0: ColumnLabel("time", "s")}
    for cell, name in names.items():
        if name == "X_Value":
            labels[cell] = labels[0]
            continue
        label = split_label(name)
        rate_hz = None if has_times else _rate_hz(intervals.get(cell, ""))
        labels[cell] = ColumnLabel(label.name, units.get(cell) or label.unit, rate_hz)
    return TableHead(labels)


def _rate_hz(interval: str) -> float | None:
    """Return the interval's rate, unless it is too coarse to tell it: 0.000042 for 24 kHz."""
    rate_hz = rate_of_interval(cells.number(interval))
    return rate_hz if rate_hz and not is_coarse(interval, rate_hz) else None


def _own_rows(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Yield the pieces without the heads that later segments repeat."""
    for first, lines in pieces:
        yield first, ["" if _HEAD_LINE.match(line) else line for line in lines]


LABVIEW = Dialect(_head_lines, _describe, _own_rows)
