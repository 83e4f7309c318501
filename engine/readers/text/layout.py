"""How a table is laid out, as its first lines show: where its rows begin, and what they hold."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise
from pathlib import Path

from ...model import MissingOptionError, MuaptError
from . import cells
from .header import is_setting, names_a_rate, stated_rate_hz

_SAMPLED_CELLS = 1500  # enough to show a layout, and quick to try with each delimiter
_HEAD_LINES = 100
_SETTING_ROWS = 3  # more rows of numbers above a row of words are samples, and that is damage
_COMMON = 0.05  # a share of the rows that is too large to be damage


@dataclass(frozen=True)
class TableLayout:
    delimiter: str
    decimal: str | None  # None if the file uses both marks
    columns: tuple[int, ...]  # the cells that hold values
    clocks: tuple[int, ...] = ()  # those of them that hold times of day
    least_cells: int = 1  # a row with fewer is damaged
    head: tuple[str, ...] = ()  # the lines above the first row
    busy: frozenset[int] | None = None  # the cells in which a word is no remark; None for all


def find_layout(path: Path, lines: Sequence[str], decimal: str | None) -> TableLayout:
    content = [line for line in lines if _may_be_row(line)]
    if not content:
        raise _no_rows(path)
    count = max(_SAMPLED_CELLS // len(re.findall(r"[\s,;|]+|$", content[-1])), 20)
    sample = content[:: -(-len(content) // count)]
    stated = cells.stated_delimiter(next(line for line in lines if not cells.is_empty(line)))
    delimiter = stated or cells.find_delimiter(sample)
    if delimiter == "," and not stated and _is_one_column(path, lines, content, decimal):
        delimiter, decimal = "\t", ","
    split = partial(cells.split, delimiter=delimiter)
    rows = [row for row in map(split, sample) if any(map(cells.is_value, row))]
    if not rows:
        raise _no_rows(path)
    held = Counter(i for row in rows for i, cell in enumerate(row) if cells.is_value(cell))
    usual = {i for i, times in held.items() if times > len(rows) / 2} or {min(held)}
    start = _first_row(lines, delimiter, usual, _numeric_head(lines, delimiter, usual))
    if start is None:
        raise _no_rows(path)
    head = tuple(lines[:start])
    rows = [split(line) for line in sample if line not in head] or [split(lines[start])]
    lengths = Counter(map(len, rows))
    common = [n for n, times in lengths.items() if times > max(len(rows) * _COMMON, 1)]
    common = common or [len(rows[0])]
    columns, clocks, busy = [], [], set(usual)
    for index in range(max(common)):
        filled = [r[index] for r in rows if r[index:] and r[index].casefold() not in cells.MISSING]
        values = sum(map(cells.is_value, filled))
        if values > len(rows) * _COMMON or len(filled) > len(rows) / 2:
            busy.add(index)
        if values >= len(filled) / 2:
            columns.append(index)
            if sum(":" in cell for cell in filled) > len(filled) / 2:
                clocks.append(index)
        elif len(filled) > len(rows) / 2:
            _refuse_units_in_cells(path, filled)
    if not columns:
        raise _no_rows(path)
    decimal = decimal or _decimal(path, [cell for row in rows for cell in row])
    least = min(*common, max(usual) + 1)
    return TableLayout(
        delimiter, decimal, tuple(columns), tuple(clocks), least, head, frozenset(busy)
    )


def _may_be_row(line: str) -> bool:
    return bool(re.search(r"\d", line)) and not cells.is_comment(line) and not is_setting(line)


def _numeric_head(lines: Sequence[str], delimiter: str, usual: set[int]) -> int:
    """Return how many lines are the head's although some hold numbers alone, or else 0.

    Those are a few settings above the columns' names, or the columns' own numbers.
    """
    content = ((i, cells.split(x, delimiter)) for i, x in enumerate(lines) if not cells.is_empty(x))
    top = list(islice(content, _HEAD_LINES))
    whole = [at for at, (_, row) in enumerate(top) if _is_whole(row, usual)]
    if len(whole) <= _SETTING_ROWS:
        return 0
    first = top[whole[0]][1]
    counted = [str(n) for n in range(len(first) + 1)]
    if len(first) > 1 and first in (counted[:-1], counted[1:]):
        later = [cell for cell in top[whole[1]][1] if cells.is_value(cell)]
        return top[whole[0]][0] + 1 if not any(map(str.isdecimal, later)) else 0
    above = top[whole[0] - 1][1] if whole[0] else []
    if _is_names(above, usual) and not any(map(names_a_rate, above)):
        return 0
    named = (at for at in range(whole[0], whole[_SETTING_ROWS]) if _is_names(top[at][1], usual))
    return max((top[at][0] + 1 for at in named), default=0)


def _is_whole(row: Sequence[str], usual: set[int]) -> bool:
    return all(row[i:] and cells.is_value(row[i]) for i in usual)


def _is_names(row: Sequence[str], usual: set[int]) -> bool:
    words = [row[i].casefold() for i in usual if row[i:]]
    return len(words) == len(usual) and all(
        w[:1].isalpha() and w not in cells.MISSING for w in words
    )


def _first_row(lines: Sequence[str], delimiter: str, usual: set[int], least: int) -> int | None:
    """Return the index of the first whole row from `least` on, or of damaged rows just above it."""
    for start, line in enumerate(lines[least:], least):
        row = cells.split(line, delimiter)
        if _may_be_row(line) and _is_whole(row, usual):
            for above in reversed(range(least, start)):
                if cells.is_empty(lines[above]):
                    continue
                if not _is_damaged_row(cells.split(lines[above], delimiter), len(row)):
                    break
                start = above
            return start
    return None


def _is_damaged_row(row: Sequence[str], length: int) -> bool:
    if all(cell.casefold() in ("nan", "na", "#n/a") for cell in row):
        return True
    if len(row) != length or names_a_rate(row[0]) or stated_rate_hz([" ".join(row)]):
        return False
    lead = row[0].casefold()
    corrupt = lead in cells.MISSING or re.search(r"\d|^#.*[!?]$", lead) is not None
    measured = any(cells.is_value(cell) and not cell.isdecimal() for cell in row)
    marked = lead.startswith(("nan", "inf", "#")) and any(map(cells.is_value, row))
    return cells.is_value(lead) or (corrupt and (measured or marked))


def _refuse_units_in_cells(path: Path, column: Sequence[str]) -> None:
    """Refuse a column of cells such as 3 mV, which would be left out as remarks."""
    if all(map(cells.has_unit, column)):
        raise MuaptError(
            f"{path} has units in its cells, such as {column[0][:40]!r}. "
            "Leave only the numbers, and put the unit in the column's name."
        )


def _is_one_column(
    path: Path, lines: Sequence[str], content: Sequence[str], decimal: str | None
) -> bool:
    """Tell whether rows such as 12,5 are one number each, rather than two whole numbers."""
    plain = (cells.with_plain_minus(line).strip() for line in content[:5000])
    rows = [line for line in plain if re.fullmatch(r"[-+\d.,eE ]+", line)]
    if not rows or not all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", row) for row in rows):
        return False
    if decimal:
        return decimal == ","
    if any(re.search(r"^-0,|,0\d|[eE]", row) or "," not in row for row in rows):
        return True
    first = next(i for i, line in enumerate(lines) if rows[0] in cells.with_plain_minus(line))
    above = [line for line in lines[:first] if not cells.is_empty(line)]
    if above and len(cells.split(above[-1], ",")) == 2:
        return False
    if all(int(a.split(",")[0]) < int(b.split(",")[0]) for a, b in pairwise(rows)):
        return False
    if above and cells.decimal_marks(rows):
        return True
    raise _ask_decimal(path, rows[0], "two columns")


def _decimal(path: Path, sample: Sequence[str]) -> str | None:
    marks = cells.decimal_marks(sample)
    if marks:
        return marks.pop() if len(marks) == 1 else None
    for cell in sample:
        if "," in cell and not math.isnan(cells.number(cell)):
            raise _ask_decimal(path, cell, "thousands")
    return "."


def _ask_decimal(path: Path, cell: str, other: str) -> MissingOptionError:
    return MissingOptionError(
        f"In {path}, the comma of {cell[:40]} may mark decimals or part {other}. "
        "Give the decimal mark with --decimal , or --decimal .",
        "decimal",
        f"Which is the decimal mark of {path.name}, where a number reads {cell[:40]}?",
        (".", ","),
    )


def _no_rows(path: Path) -> MuaptError:
    return MuaptError(
        f"{path} is not a recording: it has no rows of numbers. "
        "Save it with a row for each sample and a column for each channel."
    )
