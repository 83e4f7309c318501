"""Firings as rows of text: CSV with named columns, and EMGLAB's .ann without."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from ...model import MuaptError
from ..decoding import excerpt, text_lines
from ..text.cells import DELIMITERS, is_comment, is_empty, split, stated_delimiter
from ..units import per_second
from .annotation import Annotation, Row, annotation_of

_TITLE_LINES = 50  # how far down the names of the columns are sought
_SPELLINGS = {"time_sec": "time_s", "time_seconds": "time_s", "onset": "time_s", "unit_id": "unit"}


def read_ann(path: Path) -> Annotation:
    rows = []
    for line_number, line in _content(path):
        if line.strip():
            time_s, label, *_ = [*line.split(), ""]
            rows.append(Row(f"line {line_number}", time_s, label))
    return annotation_of(path, rows)


def read_firings_csv(path: Path, *, with_units: bool = True) -> Annotation:
    """Return the rows as firings. Without units, only the times are read, as those of unit 1."""
    try:
        return annotation_of(path, _csv_rows(path, _content(path), with_units))
    except csv.Error as error:
        raise MuaptError(f"{path} is not valid CSV: {error}. Save it again as CSV.") from error


def _content(path: Path) -> list[tuple[int, str]]:
    return [
        (line_number, line)
        for line_number, line in enumerate(text_lines(path.read_bytes()), 1)
        if not (is_empty(line) or is_comment(line) or stated_delimiter(line))
    ]


def _csv_rows(path: Path, lines: list[tuple[int, str]], with_units: bool) -> Iterator[Row]:
    start, delimiter, names = _header(path, [line for _, line in lines[:_TITLE_LINES]], with_units)
    lines = [lines[start], *(row for row in lines[start:] if row[1] != lines[start][1])]
    reader = csv.reader(
        (line for _, line in lines[1:]), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    for cells in reader:
        place = f"line {lines[reader.line_num][0]}"
        if any(cell.strip() for cell in cells[len(names) :]):
            raise MuaptError(
                f"{path}, {place}: there are more values than columns. "
                "If its numbers have decimal commas, save it with semicolons between the columns."
            )
        row = {name: cell.strip() for name, cell in zip(names, cells, strict=False)}
        if reader.line_num == 1 and per_second(row.get("time_s", "").strip("()[]")) == 1:
            continue  # a row of units
        yield Row(
            place,
            row.get("time_s", ""),
            row.get("unit", "") if with_units else "1",
            row.get("confidence", ""),
            by_operator=row.get("decided_by") == "operator",
            scored=row.get("scored") != "0",
        )


def _header(path: Path, lines: list[str], with_units: bool) -> tuple[int, str, list[str]]:
    """Return the index, delimiter and column names of the line that names the columns.

    A column called only "time" is refused, because it may hold samples or milliseconds.
    """
    for index, line in enumerate(lines):
        for delimiter in DELIMITERS:
            cells = split(line, delimiter)
            words = ["_".join(re.findall(r"[^\W_]+", cell.casefold())) for cell in cells]
            names = [_SPELLINGS.get(word, word) for word in words]
            if names.count("time_s") == 1 and (names.count("unit") == 1 or not with_units):
                return index, delimiter, names
    line = lines[0] if lines else ""
    raise MuaptError(
        f"{path} begins with {excerpt(line)}, not with the names of its columns. "
        + (
            "Name one time_s, for the firing times in seconds, and one unit."
            if with_units
            else "Name one time_s, for the times in seconds."
        )
    )
