"""A page as a column of blocks, which a command prints and a screen scrolls through."""

import textwrap
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....engine.exports.reports.muap_tables import Table
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN, Ink
from ...plotting.table import Columns


class Block(NamedTuple):
    rows: int
    draw: Callable[[Canvas], object]


def text_line(text: str, ink: Ink = PLAIN) -> Block:
    return Block(1, lambda row: row.text(0, 0, text, ink))


def heading(title: str) -> list[Block]:
    return [text_line(""), text_line(title, BOLD)]


def paragraph(text: str, width: int, ink: Ink = PLAIN) -> list[Block]:
    return [text_line(line, ink) for line in textwrap.wrap(text, max(width, 10))]


def table_blocks(table: Table, width: int) -> Iterator[Block]:
    heads = [row for row in (table.heads, table.units) if row]
    rows = heads + table.rows
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    start = 1
    while start < len(sizes):  # columns that do not fit go on in a table below
        columns = Columns([size + 2 for size in sizes[start:]])
        ends = sizes[0] + np.cumsum(columns.widths)
        stop = start + max(int((ends <= width).sum()), 1)
        for index, row in enumerate(rows):
            if any(cells := row[start:stop]):
                text = row[0].ljust(sizes[0]) + columns.line(cells)
                yield text_line(text, FAINT if index < len(heads) else PLAIN)
        start = stop
    for note in table.notes:
        yield from paragraph(note, width, FAINT)
