"""EMGworks' text export, which gives each channel's rate and unit in a line above the table."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from ..decoding import with_micro_sign
from . import cells
from .dialect import LONGEST_MARK, SEARCHED_LINES, Dialect, matching
from .header import TableHead, split_label
from .layout import TableLayout

_LABEL = r"Label: (.{0,200}?) Sampling frequency: (\S+) .{0,200}?Unit: ?(.{0,20}?) ?Domain Unit"
_FRAMES = 27  # a Trigno sends whole samples in frames of 13.5 ms, so its rates are n / 27 Hz
_STATED_PRECISION = 5e-7  # it writes seven digits


def _head_lines(lines: Sequence[str]) -> int | None:
    first = next(matching(_LABEL, lines[:SEARCHED_LINES]), None)
    return None if first is None else max(matching("Label: ", lines)) + 1


def _describe(lines: Sequence[str], layout: TableLayout, head: TableHead) -> TableHead:
    found = (re.search(_LABEL, with_micro_sign(line[:LONGEST_MARK])) for line in layout.head)
    stated = {split_label(match[1]).name.casefold(): match for match in found if match}
    labels = dict(head.labels)
    for cell, label in head.labels.items():
        if match := stated.get(label.name.casefold()):
            rate_hz, unit = _exact(cells.number(match[2])), match[3]
            labels[cell] = label._replace(unit=label.unit or unit, rate_hz=rate_hz)
    return TableHead(labels)


def _exact(rate_hz: float) -> float | None:
    if not 0 < rate_hz < math.inf:
        return None
    exact = float(Fraction(rate_hz).limit_denominator(_FRAMES))
    return exact if math.isclose(exact, rate_hz, rel_tol=_STATED_PRECISION) else rate_hz


EMGWORKS = Dialect(_head_lines, _describe)
