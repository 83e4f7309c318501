"""What the lines above a table say: the columns' names and units, and the rate."""

import math
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple
from unicodedata import normalize

from ..decoding import with_micro_sign
from ..units import is_force_unit, millivolts_per
from . import cells

_SETTING = re.compile(r'"?([A-Za-z]+)=')
_PER_SECOND = (
    (re.compile(r"s|secs?|seconds?|sek(?:unden)?"), 1.0),
    (re.compile(r"ms|msecs?|millis(?:econds?)?"), 1e3),
    (re.compile(r"[uμ]s|[uμ]secs?|micros(?:econds?)?"), 1e6),
    (re.compile(r"min|minutes?"), 1 / 60),
)
_FIGURE = r"(\d+(?:[ '\xa0]\d{3}\b)*(?:[.,]\d+)*(?:e[-+]?\d+)?)"
_THEN_FIGURE = rf"\W*?(?:[(\[_ ](k?hz|[muμ]?s)\b)?[^\w.]*{_FIGURE}[\s,;\"]*(k?hz|[muμ]?s(?:ec)?\b)?"
_RATE = re.compile(
    r"(?:\bsampl\w*?[ _.]*(?:rate|freq[a-z]*)|abtast(?:rate|frequenz)|\b(?:fs|srate|sfreq)"
    rf"|^\W*(?:rate|frequency)){_THEN_FIGURE}"
)
_BARE_RATE = re.compile(rf"(?<![\w.-]){_FIGURE} ?(k?hz|samples/s)")
_OTHER_FREQUENCY = re.compile(r"filter|pass|notch|band|cut|mains|stim|[hl]pf?\b|\d ?(?:-|to) ?\d")
_INTERVAL = re.compile(rf"(?:^\W*|sampl\w*[ _])(?:interval|period|dt|delta.?[xt]){_THEN_FIGURE}")
_LONGEST_LABEL = 200
_LONGEST_TITLE = 2000  # characters of a row that are searched for a rate, in up to quadratic time
_LEAST_EMG_RATE_HZ = 500  # a lower figure with no label is more likely a filter's or a task's


class ColumnLabel(NamedTuple):
    name: str = ""
    unit: str = ""


def is_setting(line: str) -> bool:
    """Tell whether a line is like Interval=, with which a LabChart block begins."""
    return _SETTING.match(line) is not None


def per_second(unit: str) -> float | None:
    """Return how many of a unit make a second, or None if it is not one of time."""
    return next((n for pattern, n in _PER_SECOND if pattern.fullmatch(unit.casefold())), None)


def labels(head: Sequence[str], delimiter: str, filled: Sequence[int]) -> dict[int, ColumnLabel]:
    """Return the name and unit of each column in `filled`, from the lines above the table."""
    width = filled[-1] + 1
    settings = ((match[1], line) for line in head if (match := _SETTING.match(line)))
    stated = {key: cells.split(with_micro_sign(line), delimiter)[1:] for key, line in settings}
    if stated.keys() & {"ChannelTitle", "UnitName", "Range"}:
        return _labchart_labels(stated, width)
    lines = [line for line in head if not cells.is_empty(line) and not cells.stated_delimiter(line)]
    names: list[str] = []
    units: list[str] = []
    for line in reversed(lines):
        row = _head_cells(line, delimiter, width)
        words = [cell for cell in row if cell.strip("-=")]
        if words and not units and _is_unit_row(words):
            units = [cell.strip("()[] -") for cell in row]
            continue
        prose = _states_timing(line) or (cells.is_comment(line) and len(row) != width)
        if not prose and len(row) >= width and len(words) >= max(len(filled) - 1, 1):
            names = row
            break
    found = {i: split_label(names[i]) if names[i:] else ColumnLabel() for i in filled}
    stated_units = dict(enumerate(units))
    return {i: ColumnLabel(name, stated_units.get(i) or unit) for i, (name, unit) in found.items()}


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
    """Tell whether most cells are units, or one is and the first is a caption such as Units."""
    known = sum(map(_is_unit, words))
    captioned = known > 0 and re.match("units?|hh?:", words[0].lower()) is not None
    return captioned or known > len(words) / 2


def _is_unit(text: str) -> bool:
    text = text.strip("()[] ")
    known = millivolts_per(text) or per_second(text) or is_force_unit(text)
    return bool(known) or text.casefold() in ("deg", "°", "a.u.", "au", "g", "mm", "counts")


def _head_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = re.sub(r"^\s*(?:#+|%|//)(?![,;\t])\s*", "", with_micro_sign(line))
    row = cells.split(line, delimiter)
    if delimiter == cells.BLANKS and len(row) != width:  # names may hold blanks themselves
        for pattern in (r"\s{2,}|\t", r"\s+(?![\s(\[])", r"(?<=[)\]])\s+", r"\s*[,;]\s*"):
            if len(parts := re.split(pattern, line.strip())) == width:
                return parts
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
