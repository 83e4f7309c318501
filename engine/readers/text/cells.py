"""Cells and numbers of delimited text. Recordings and annotations share this."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from unicodedata import normalize

from ..decoding import NUMBER_PATTERN

BLANKS = " "
DELIMITERS = ("\t", ";", "|", ",", BLANKS)  # a tie goes to the earlier
MISSING = frozenset(
    ("", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", ".", "?", "*")
) | {"inf", "-inf", "+inf"}

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])")
_ACCOUNTING_MINUS = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_MINUS_SIGNS = "−–‐‑"
_GROUPING_BLANKS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(NUMBER_PATTERN)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_CLOCK = re.compile(
    r"(?:[\d./-]{6,10}[ T]+)?(?:(\d{1,9}):)?(\d{1,9}):(\d\d(?:[.,]\d+)?)"
    r" ?([AP]M)?(?:Z|[-+]\d\d:?\d\d)?"
)


def split(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without their quotes and padding."""
    if '"' not in line:
        cells = line.split(None if delimiter == BLANKS else delimiter)
    else:
        line = line.replace("\t", " ").strip() if delimiter == BLANKS else line
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.strip() for cell in cells]


def is_empty(line: str) -> bool:
    return not line.strip('\t;|, "\xa0')


def is_comment(line: str) -> bool:
    text = line.lstrip(' \t"')
    return text.startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.match(text)


def stated_delimiter(line: str) -> str | None:
    """Return the delimiter of Excel's hint, such as sep=; or None for any other line."""
    match = re.match(r'"?sep=(.)', line, re.IGNORECASE)
    return match[1] if match and match[1] != '"' else None


def with_plain_minus(text: str) -> str:
    for sign in _MINUS_SIGNS:
        text = text.replace(sign, "-")
    return text


def number(text: str, decimal: str | None = None) -> float:
    """Return a number with a decimal point or comma, or NaN for anything else.

    Where the `decimal` mark is known, the other mark may group thousands.
    """
    text = _bare(text)
    for mark, other in (".,", ",."):
        if (decimal == mark or (mark in text and other in text)) and _GROUPED[mark].fullmatch(text):
            text = text.replace(other, "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else math.nan


def clock_s(text: str) -> float:
    """Return a time such as 14:03:07.125 as seconds of its day, or NaN for anything else."""
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        return math.nan
    hours = int(match[1] or 0)
    if match[4]:
        hours = hours % 12 + 12 * (match[4] == "PM")
    return hours * 3600 + int(match[2]) * 60 + float(match[3].replace(",", "."))


def is_value(cell: str) -> bool:
    return not (math.isnan(number(cell)) and math.isnan(clock_s(cell)))


def has_unit(cell: str) -> bool:
    return re.fullmatch(r"[-+]?[\d.]+(?:,\d+)? ?(?:[mµμu]?[sVv]|N)", cell) is not None


def find_delimiter(lines: Sequence[str]) -> str:
    """Return the delimiter that leaves the fewest digits outside numbers."""

    def fit(delimiter: str) -> tuple[int, int]:
        cells = [cell for line in lines for cell in split(line, delimiter)]
        values = [is_value(cell) for cell in cells]
        stray = (cell for cell, value in zip(cells, values, strict=True) if not value)
        digits = sum(sum(map(str.isdigit, cell)) for cell in stray if not has_unit(cell))
        penalty = len(lines) // 2 if delimiter == BLANKS else 0  # any text has blanks
        return -digits - penalty, sum(values)

    return max(DELIMITERS, key=fit)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that some cell proves to be decimal. 1,234 and 1.234 prove nothing."""
    marks = set()
    for cell in map(_bare, cells):
        for mark, other in (".,", ",."):
            last = cell.rfind(mark) > cell.rfind(other)
            if last and not _GROUPED[other].fullmatch(cell) and not math.isnan(number(cell)):
                marks.add(mark)
    return marks


def _bare(text: str) -> str:
    text = _GROUPING_BLANKS.sub("", with_plain_minus(normalize("NFKC", text).strip().strip("'")))
    negative = _ACCOUNTING_MINUS.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text
