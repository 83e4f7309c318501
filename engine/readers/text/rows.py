"""A table's rows as numbers: by numpy's parser, and cell by cell only where that fails."""

import csv
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import MuaptError
from ..decoding import listing
from ..limits import MAX_LOADED_BYTES, MAX_VALUE
from . import cells
from .header import ColumnLabel, is_setting
from .layout import TableLayout

_MAX_VALUES = MAX_LOADED_BYTES // 16  # each is held twice while the pieces are joined
_LETTER = re.compile(r"[^\d\s.,;:|+\-eE\"]")
_COMMENT_MARK = re.compile(r"^ ?#(?:\*|\d+)? *")  # LabChart's, with the channel that it is on
_SLOW_LINES = 64  # a stretch this short is read cell by cell when it holds damage
_TOLERATED_LINES = 1000  # beyond these, a file that is mostly damage is something else


class Column(NamedTuple):
    label: ColumnLabel
    values: NDArray[np.float64]
    cell: int  # its place in a row
    is_clock: bool  # it holds times of day


@dataclass
class Rows:
    """Rows as they are gathered. A damaged line is a row of NaN."""

    path: Path
    layout: TableLayout
    values: list[NDArray[np.float64]] = field(default_factory=list)
    lines: list[NDArray[np.int64]] = field(default_factory=list)  # the number of each row's
    damaged: list[int] = field(default_factory=list)
    settings: list[tuple[int, str]] = field(default_factory=list)
    remarks: list[tuple[int, int, str]] = field(default_factory=list)  # the line, cell and text
    count: int = 0

    def add(self, first: int, lines: Sequence[str]) -> None:
        numbers = np.arange(first, first + len(lines))
        if not self._add_whole(numbers, lines):
            head = set(self.layout.head)
            self.settings += [(n, x) for n, x in enumerate(lines, first) if is_setting(x)]
            kept = [i for i, line in enumerate(lines) if line not in head and self._is_sample(line)]
            self._add_parts(numbers[kept], [lines[i] for i in kept])
        self._note_remarks(first, lines)
        require_room(self.path, self.count * len(self.layout.columns))
        if len(self.damaged) > max(_TOLERATED_LINES, self.count / 2):
            raise MuaptError(
                f"Most of {self.path} is not rows of numbers like its first, as at "
                f"{listed_lines(self.damaged)}. Save one table to a file."
            )

    def take(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """Return the values by (row, column) and the rows' line numbers, and release both."""
        values = np.concatenate([np.empty((0, len(self.layout.columns))), *self.values])
        lines = np.concatenate([np.empty(0, np.int64), *self.lines])
        self.values, self.lines = [], []
        values[(values >= MAX_VALUE) | (values <= -MAX_VALUE)] = np.nan
        return values, lines

    def warnings(self) -> list[str]:
        fault = f"{self.path.name} is damaged at {listed_lines(self.damaged)}."
        advice = "What stands there counts as missing, and later samples keep their time."
        return [f"{fault} {advice}"] if self.damaged else []

    def _note_remarks(self, first: int, lines: Sequence[str]) -> None:
        """Keep the words in cells that are mostly empty, such as comments and markers."""
        busy, whole = self.layout.busy, "".join(lines)
        if busy is None:
            return
        only_busy = whole.count(self.layout.delimiter) == (len(busy) - 1) * len(lines)
        if (only_busy and max(busy) < len(busy) and "#" not in whole) or not _LETTER.search(whole):
            return
        for number, line in enumerate(lines, first):
            row = cells.split(line, self.layout.delimiter) if _LETTER.search(line) else []
            if self.layout.delimiter == cells.BLANKS:  # a remark has blanks of its own
                width = self.layout.columns[-1] + 1
                row = [*row[:width], " ".join(row[width:])]
            for index, cell in enumerate(row):
                text = "".join(cell.partition(" #")[1:]) if index in busy else cell
                if text.casefold() not in cells.MISSING and not cells.is_value(text):
                    self.remarks.append((number, index, _COMMENT_MARK.sub("", text)))

    def _is_sample(self, line: str) -> bool:
        if line[:1].isdigit() or (line == '""' and len(self.layout.columns) == 1):  # pandas' NaN
            return True
        return not (cells.is_empty(line) or cells.is_comment(line) or is_setting(line))

    def _add_parts(self, numbers: NDArray[np.int64], lines: Sequence[str]) -> None:
        if not lines or self._add_whole(numbers, lines):
            return
        if len(lines) > _SLOW_LINES:
            size = max(len(lines) // 16, _SLOW_LINES)
            for at in range(0, len(lines), size):
                self._add_parts(numbers[at : at + size], lines[at : at + size])
            return
        rows = [_parse_line(line, self.layout) for line in lines]
        self.damaged += [int(n) for n, row in zip(numbers, rows, strict=True) if row is None]
        self._keep(numbers, np.array([r or [math.nan] * len(self.layout.columns) for r in rows]))

    def _add_whole(self, numbers: NDArray[np.int64], lines: Sequence[str]) -> bool:
        with suppress(ValueError, csv.Error):
            self._keep(numbers, _parse_lines(lines, self.layout))
            return True
        return False

    def _keep(self, numbers: NDArray[np.int64], values: NDArray[np.float64]) -> None:
        self.values.append(values)
        self.lines.append(numbers)
        self.count += len(values)


def listed_lines(lines: Sequence[int] | NDArray[np.int64]) -> str:
    return f"line{'s' * (len(lines) > 1)} {listing(lines, most=5)}"


def require_room(path: Path, values: int) -> None:
    if values > _MAX_VALUES:
        raise MuaptError(
            f"{path} spans {values:,} values with its gaps, and the limit for text is "
            f"{_MAX_VALUES:,}. Check its times, or save it in parts."
        )


def _parse_lines(lines: Sequence[str], layout: TableLayout) -> NDArray[np.float64]:
    """Return the values by (row, column). Raise ValueError unless every line is a whole row."""
    text, delimiter = cells.with_plain_minus("\n".join(lines)), layout.delimiter
    if '"' in text:
        rows = csv.reader(text.split("\n"), delimiter=delimiter, skipinitialspace=True)
        text, delimiter = "\n".join(map("\t".join, rows)), "\t"
    if layout.decimal == "," and "." in text:
        text = re.sub(
            r"(?<![\d.,:])[1-9]\d{0,2}(?:\.\d{3})+\b", lambda m: m[0].replace(".", ""), text
        )
    if layout.decimal != "." and delimiter != ",":
        text = text.replace(",", ".")
    width = layout.columns[-1] + 1
    if not text.strip():
        raise ValueError("no rows")
    if delimiter != cells.BLANKS:
        if text.count(delimiter) != (width - 1) * len(lines):
            mark = re.escape(delimiter)
            extra = rf"(?m)^(?:[^{mark}\n]*{mark}){{{width}}} *[-+]?[\d.]"
            if re.search(extra, text):
                raise ValueError("a value too many")
        text = _with_nan(text, delimiter, width)
    every = delimiter == cells.BLANKS and len(layout.columns) == width
    values = np.loadtxt(
        text.split("\n"),
        delimiter=None if delimiter == cells.BLANKS else delimiter,
        usecols=None if every else layout.columns,
        converters=dict.fromkeys(layout.clocks, _clock_s),
        comments=None,
        ndmin=2,
    )
    if values.shape != (len(lines), len(layout.columns)):
        raise ValueError("a row or a value too few")
    return values


def _with_nan(text: str, delimiter: str, width: int) -> str:
    """Fill empty cells. Raise ValueError for a row of nothing else, which is no sample."""
    if width == 1:
        return text
    text = f"\n{text}\n".replace(f"{delimiter} ", delimiter)
    if f"\n{delimiter}" in text:
        if re.search(rf"\n{re.escape(delimiter)}+\n", text):
            raise ValueError("an empty row")
        text = text.replace(f"\n{delimiter}", f"\nnan{delimiter}")
    text = text.replace(f"{delimiter}\n", f"{delimiter}nan\n")
    for _ in range(2):  # neighbours overlap
        text = text.replace(delimiter * 2, f"{delimiter}nan{delimiter}")
    return text[1:-1]


def _clock_s(cell: str) -> float:
    if math.isnan(seconds := cells.clock_s(cell)):
        raise ValueError(cell)
    return seconds


def _parse_line(line: str, layout: TableLayout) -> list[float] | None:
    """Return a row's values, read cell by cell, or None if it is damaged."""
    row = cells.split(line, layout.delimiter)
    width = layout.columns[-1] + 1
    if len(row) < layout.least_cells or (row[width:] and cells.is_value(row[width])):
        return None
    values = []
    for index in layout.columns:
        cell = row[index].partition(" #")[0] if row[index:] else ""
        is_clock = index in layout.clocks
        value = cells.clock_s(cell) if is_clock else cells.number(cell, layout.decimal)
        spare = index >= layout.least_cells or index not in (layout.busy or (index,))
        remark = spare and not re.match(r"[-+]?\d", cell)
        if math.isnan(value) and cell.casefold() not in cells.MISSING and not remark:
            return None
        values.append(value)
    return values
