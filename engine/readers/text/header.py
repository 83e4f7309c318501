"""What the lines above a table say: the columns' names and units, and the rate."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple
from unicodedata import normalize

from ...model import Event
from ..contents import Role
from ..decoding import with_micro_sign
from ..units import is_force_unit, millivolts_per, per_second
from . import cells

_SETTING = re.compile(r'"?([A-Za-z]+)=')
_FIGURE = r"(\d+(?:[ '\xa0]\d{3}\b)*(?:[.,]\d+)*(?:e[-+]?\d+)?)"
_THEN_FIGURE = rf"\W*?(?:[(\[_ ](k?hz|[muμ]?s)\b)?[^\w.]*{_FIGURE}[\s,;\"]*(k?hz|[muμ]?s(?:ec)?\b)?"
_RATE = re.compile(
    r"(?:\bsampl\w*?[ _.]*(?:rate|freq[a-z]*)|abtast(?:rate|frequenz)|\b(?:fs|srate|sfreq)"
    rf"|^\W*(?:rate|frequency)){_THEN_FIGURE}"
)
_BARE_RATE = re.compile(rf"(?<![\w.-]){_FIGURE} ?(k?hz|samples/s)")
_OTHER_FREQUENCY = re.compile(r"filter|pass|notch|band|cut|mains|stim|[hl]pf?\b|\d ?(?:-|to) ?\d")
_INTERVAL = re.compile(rf"(?:^\W*|sampl\w*[ _])(?:interval|period|dt|delta.?[xt]){_THEN_FIGURE}")
_RATE_NAME = re.compile(
    r"(?:sampl\w*?[ _.]*(?:rate|freq[a-z]*)|abtast\w+|fs|srate|sfreq|rate|frequency)"
    r"(?:[ _(\[]+(k?hz)[)\]]?)?[ :=]*"
)
_CAPTION = re.compile(r"(?:(?:channel|signal|y)?[ _]?(?:units?|names?|labels?|titles?))[ :=]*")
_QUANTITY = re.compile(rf"{_FIGURE} ?(k?hz|[muμ]?s|samples|points)")
_RATE_IN_NAME = re.compile(rf"(?i)(.+?)[ _@,(\[]+({_FIGURE} ?(k?hz))[)\]]?")
_TITLE_UNIT = re.compile(
    r"(?i)(?:^\W*|[,;] *)(?:(?:y|data|signal|emg|amplitude|physical)[ _-]?)?"
    r"units?\W+(\w+)\W*(?:$|[,;])"
)
_OTHER_UNITS = frozenset(
    ("%", "deg", "°", "deg/s", "°/s", "rad", "g", "m/s2", "m/s^2", "mm", "cm", "mmhg", "cmh2o")
) | {"l/s", "l/min", "°c", "a.u.", "au", "counts", "bits", "samples"}
_LONGEST_LABEL = 200
_LONGEST_TITLE = 2000  # characters of a row that are searched for a rate, in up to quadratic time
_LEAST_EMG_RATE_HZ = 500  # a lower figure with no label is more likely a filter's or a task's


class ColumnLabel(NamedTuple):
    name: str = ""
    unit: str = ""
    rate_hz: float | None = None  # if the column has one of its own
    role: Role = ""


class TableHead(NamedTuple):
    """What the lines above a table say of it."""

    labels: Mapping[int, ColumnLabel]  # by cell
    rate_hz: float | None = None
    unit: str = ""  # of the EMG, where its label has none
    start_s: float = 0.0  # of the first row, if no column tells the time
    events: tuple[Event, ...] = ()


def is_setting(line: str) -> bool:
    """Tell whether a line is like Interval=, with which a LabChart block begins."""
    return _SETTING.match(line) is not None


def names_a_rate(cell: str) -> bool:
    return _RATE_NAME.fullmatch(cell[:_LONGEST_LABEL].casefold()) is not None


def read_head(head: Sequence[str], delimiter: str, filled: Sequence[int]) -> TableHead:
    """Return what the lines say of a table whose cells `filled` hold numbers."""
    lines = [line for line in head if not cells.is_empty(line) and not cells.stated_delimiter(line)]
    found = (_TITLE_UNIT.search(with_micro_sign(line[:_LONGEST_TITLE])) for line in lines)
    unit = next((match[1] for match in found if match and millivolts_per(match[1])), "")
    rate_hz = stated_rate_hz(lines) or _rate_under_its_name(lines, delimiter)
    return TableHead(labels(lines, delimiter, filled), rate_hz, unit)


def labels(lines: Sequence[str], delimiter: str, filled: Sequence[int]) -> dict[int, ColumnLabel]:
    """Return each cell's label, from the rows of names, units and rates nearest to the table."""
    width = filled[-1] + 1
    settings = ((match[1], line) for line in lines if (match := _SETTING.match(line)))
    stated = {key: cells.split(with_micro_sign(line), delimiter)[1:] for key, line in settings}
    if stated.keys() & {"ChannelTitle", "UnitName", "Range"}:
        return _labchart_labels(stated, width)
    rows: dict[str, list[str]] = {}
    above_names = 0
    for line in reversed(lines):
        kind, captioned, row = _head_row(line, delimiter, width, len(filled))
        if captioned or above_names < 2:  # further up, only a caption ties a row to the table
            rows.setdefault(kind, row)
        above_names += "names" in rows
    names = rows.get("names") or rows.get("numbers", [])
    names, rates = (names, rows["rates"]) if "rates" in rows else _without_rates(names)
    columns = zip_longest(names, rows.get("units", []), rates, fillvalue="")
    found = {}
    for index, (name, unit, rate) in enumerate(columns):
        label, match = split_label(name), _QUANTITY.fullmatch(rate.casefold())
        rate_hz = _hertz(match[1], match[2]) if match else None
        found[index] = ColumnLabel(label.name, unit.strip("()[] -") or label.unit, rate_hz)
    return found


def _without_rates(names: list[str]) -> tuple[list[str], list[str]]:
    """Split names such as EMG (mV) @ 2000 Hz into names and rates, if several are so."""
    found = [_RATE_IN_NAME.fullmatch(name[:_LONGEST_LABEL]) for name in names]
    rates = [_hertz(match[3], match[4].casefold()) or 0 for match in found if match]
    filters = any(_OTHER_FREQUENCY.search(name.casefold()) for name in names)
    if filters or len(rates) < 2 or max(rates) < _LEAST_EMG_RATE_HZ:
        return names, []
    bare = [match[1] if match else name for match, name in zip(found, names, strict=True)]
    return bare, [match[2] if match else "" for match in found]


def _head_row(line: str, delimiter: str, width: int, filled: int) -> tuple[str, bool, list[str]]:
    """Return what a line lists by cell, whether a caption says so, and its cells without that.

    It lists names, units, rates, numbers such as counts, or nothing.
    """
    row = _head_cells(line, delimiter, width)
    first = row[0].casefold() if row else ""
    of_rates = _RATE_NAME.fullmatch(first)
    captioned = bool(of_rates or _CAPTION.fullmatch(first))
    if captioned:
        while not row[-1]:
            row.pop()
        if len(row) < 3 and (of_rates or "unit" in first):  # one value is for the whole table
            return "", False, []
        row = row[1:] if len(row) == width + 1 else ["", *row[1:]]
    words = [cell for cell in row if cell.strip("-=")]
    quantities = [match[2] for word in words if (match := _QUANTITY.fullmatch(word.casefold()))]
    if of_rates:
        unit = of_rates[1] or "hz"
        return "rates", True, [cell + unit * cells.is_value(cell) for cell in row]
    if quantities and 2 * len(quantities) > len(words):
        return "rates" if "hz" in quantities[0] else "", False, row
    if words and ((captioned and "unit" in first) or _is_unit_row(words)):
        return "units", captioned, row
    prose = _states_timing(line) or _TITLE_UNIT.match(line[:_LONGEST_TITLE])
    remark = cells.is_comment(line) and len(row) != width
    if prose or remark or len(row) < width or len(words) < max(filled - 1, 1):
        return "", False, []
    figures = all(map(cells.is_value, words[len(row) > width :]))  # after any caption
    return "numbers" if figures else "names", captioned, row


def _rate_under_its_name(lines: Sequence[str], delimiter: str) -> float | None:
    """Return the rate in a small table of settings, with a row of names over one of values."""
    for names, values in pairwise(cells.split(line.casefold(), delimiter) for line in lines):
        for name, value in zip(names, values, strict=False):
            if (match := _RATE_NAME.fullmatch(name)) and (rate := _hertz(value, match[1] or "")):
                return rate
    return None


def split_label(text: str) -> ColumnLabel:
    """Return the name and the unit in a text such as EMG (µV), EMG [mV], emg_uv or t/ms."""
    text = " ".join(normalize("NFKC", text[:_LONGEST_LABEL]).split())
    text = re.sub(r"(?i)(?<![^\W_])([muμ]) (?=v\W?$)", r"\1", text)
    match = re.fullmatch(r"(.*?)[ _]*[(\[{<] ?(?:in )?([^()\[\]]*?) ?[)\]}>]", text)
    if match and (_is_unit(match[2]) or text.endswith("]")):
        return ColumnLabel(match[1], match[2])
    match = re.fullmatch(r"(.+?)(?: in |[ _/,.:-]+)([^ _/,.:-]+)\.?", text)
    if match and _is_unit(match[2]):
        return ColumnLabel(match[1], match[2])
    return ColumnLabel("", text) if _is_unit(text) and text.casefold() != "n" else ColumnLabel(text)


def stated_rate_hz(head: Sequence[str]) -> float | None:
    """Return the rate that the lines state, as a rate or an interval, or None."""
    lines = [with_micro_sign(line[:_LONGEST_TITLE]).casefold() for line in head]
    for line in lines:
        if match := _RATE.search(line):
            return _hertz(match[2], match[1] or match[3] or "")
        if (match := _INTERVAL.search(line)) and (scale := per_second(match[1] or match[3] or "")):
            return rate_of_interval(cells.number(match[2]) / scale)
    bare = {
        rate
        for line in lines
        if not _OTHER_FREQUENCY.search(line)
        for figure, unit in _BARE_RATE.findall(line)
        if (rate := _hertz(figure, unit)) and rate >= _LEAST_EMG_RATE_HZ
    }
    return bare.pop() if len(bare) == 1 else None


def rate_of_interval(interval_s: float) -> float | None:
    """Return the rate that a rounded interval means: 23,437.5 Hz for 4.26667e-05 s."""
    if not 1e-9 < interval_s < math.inf:
        return None
    rate = 1 / interval_s
    if math.isclose(rate, round(rate, 4), rel_tol=1e-12):
        return round(rate, 4)
    digits = len(f"{interval_s:.11e}".partition("e")[0].rstrip("0")) - 1
    for kept in range(digits if digits > 3 else 0):
        simple = float(f"{rate:.{kept}e}")
        if f"{1 / simple:.{digits - 1}e}" == f"{interval_s:.{digits - 1}e}":
            return simple
    return rate


def is_coarse(interval: str, rate_hz: float) -> bool:
    """Say whether an interval's text has so few digits that its odd rate is likely rounding."""
    digits = re.sub(r"\D", "", interval.casefold().partition("e")[0]).strip("0")
    return len(digits) < 4 and rate_hz != round(rate_hz)


def _hertz(figure: str, unit: str) -> float | None:
    if unit == "khz":
        rate = round(cells.number(figure) * 1e3, 9)
    else:  # nothing is sampled at 4.000 Hz, so three digits after either mark are thousands
        rate = cells.number(figure, "," if re.fullmatch(r"\d\d?\.\d{3}", figure) else ".")
    return rate if 0 < rate < math.inf else None


def _states_timing(line: str) -> bool:
    title = line[:_LONGEST_TITLE].casefold()
    return bool(_RATE.search(title) or _INTERVAL.search(title))


def _is_unit_row(words: Sequence[str]) -> bool:
    """Tell whether most cells are units, or one is and the first is a form such as hh:mm."""
    known = sum(map(_is_unit, words))
    return known > len(words) / 2 or (known > 0 and re.match("hh?:", words[0].lower()) is not None)


def _is_unit(text: str) -> bool:
    text = text.strip("()[] ")
    known = millivolts_per(text) or per_second(text) or is_force_unit(text)
    return bool(known) or text.casefold() in _OTHER_UNITS


def _head_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = re.sub(r"^\s*(?:#+|%|//)(?![,;\t])\s*", "", with_micro_sign(line))
    row = cells.split(line, delimiter)
    if delimiter == cells.BLANKS and len(row) != width:  # names may hold blanks themselves
        for pattern in (r"\s{2,}|\t", r"\s+(?![\s(\[])", r"(?<=[)\]])\s+", r"\s*[,;]\s*"):
            if len(parts := re.split(pattern, line.strip())) == width:
                return parts
        if len(row) == width + 1 and _CAPTION.fullmatch(row[0].casefold()):
            return row
        return ["", *row] if len(row) == width - 1 and '"' in line else []  # R's row names
    return [cell.strip("'") for cell in row]


def _labchart_labels(stated: dict[str, list[str]], width: int) -> dict[int, ColumnLabel]:
    """Return the labels by column, from lists that leave out any first column of times."""
    titles, units, ranges = (stated.get(key, []) for key in ("ChannelTitle", "UnitName", "Range"))
    count = max(i + 1 for row in (titles, units, ranges, ["?"]) for i, c in enumerate(row) if c)
    first = max(width - count, 0)
    found = {first - 1: ColumnLabel("Time", "s")} if first else {}
    listed = zip_longest(titles, units, ranges, fillvalue="")
    for index, (title, unit, span) in zip(range(first, first + count), listed, strict=False):
        found[index] = ColumnLabel(title, unit.strip("*") or span.lstrip("±+-0123456789., *"))
    return found
