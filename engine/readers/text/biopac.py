"""AcqKnowledge's text export, which lists each channel's name and unit on two lines of its own."""

import re
from collections.abc import Sequence

from ..decoding import NUMBER_PATTERN, with_micro_sign
from ..units import per_second
from . import cells
from .dialect import LONGEST_MARK, SEARCHED_LINES, Dialect, matching
from .header import ColumnLabel, TableHead, rate_of_interval
from .layout import TableLayout

_INTERVAL = rf"({NUMBER_PATTERN}|\d+,\d+) ?(\w+)/sample"
_COUNT = r"(\d{1,4}) channels?\b"
_COLUMNS = r'(?:\w+"?\W+)?CH\d+\b'
_COUNTS = re.compile(r'(?:[\s,;"]|\d++(?: samples)?)*')


def _head_lines(lines: Sequence[str]) -> int | None:
    top = lines[:SEARCHED_LINES]
    if next(matching(_INTERVAL, top), None) is None:
        return None
    if (count_at := next(matching(_COUNT, top), None)) is None:
        return None
    listed = count_at + 1 + 2 * int(re.findall(r"\d+", lines[count_at])[0])
    for columns_at in matching(_COLUMNS, lines[listed : listed + 3]):
        after = listed + columns_at + 1
        return after + bool(lines[after:] and _COUNTS.fullmatch(lines[after]))
    return listed


def _describe(lines: Sequence[str], layout: TableLayout, head: TableHead) -> TableHead:
    stated = lines[next(matching(_INTERVAL, lines))][:LONGEST_MARK]
    figure, unit = re.findall(_INTERVAL, stated, re.IGNORECASE)[0]
    scale = per_second(unit)
    rate_hz = rate_of_interval(cells.number(figure) / scale) if scale else None
    count_at = next(matching(_COUNT, lines))
    count = int(re.findall(r"\d+", lines[count_at])[0])
    texts = [with_micro_sign(x).strip('\t ,;"') for x in lines[count_at + 1 :][: 2 * count]]
    labels = [ColumnLabel(name, unit) for name, unit in zip(texts[::2], texts[1::2], strict=False)]
    row = cells.split(lines[len(layout.head)], layout.delimiter)
    if sum(map(cells.is_value, row)) > count:  # the times come first, under their unit
        above = (cells.split(x, layout.delimiter) for x in layout.head[count_at + 1 + 2 * count :])
        units = (row[0] for row in above if row and per_second(row[0]))
        labels.insert(0, ColumnLabel("time", next(units, "")))
    return TableHead(dict(enumerate(labels)), rate_hz)


BIOPAC = Dialect(_head_lines, _describe)
