"""Recordings as delimited text: a row for each sample, and a column for each channel."""

from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model import MuaptError
from ..contents import Contents
from ..decoding import is_text, line_pieces
from ..limits import require_channels, require_size
from ..options import ReadOptions
from .header import ColumnLabel, labels, stated_rate_hz
from .labchart import join_blocks
from .layout import find_layout
from .rows import Column, Rows, listed_lines
from .spike2 import is_spike2_text, read_spike2_text
from .time_columns import timed_signals

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".tab", ".asc", ".ascii", ".prn", ".text", ".lvm")
_SHARED_ENDINGS = (".dat", ".emg", "")  # binary files have these too


def find_table(path: Path) -> Path | None:
    ending = path.suffix.lower()
    shared = ending in _SHARED_ENDINGS and path.is_file() and is_text(path)
    return path if shared or ending in TEXT_ENDINGS else None


def read_table(path: Path, options: ReadOptions) -> Contents:
    require_size(path)
    pieces = line_pieces(path)
    opening = list(islice(pieces, 1))
    top = opening[0][1] if opening else []
    if is_spike2_text(top):
        return read_spike2_text(path, chain(opening, pieces))
    layout = find_layout(path, top, options.decimal)
    require_channels(path, len(layout.columns))
    rows = Rows(path, layout)
    rows.add(len(layout.head) + 1, top[len(layout.head) :])
    for first, piece in pieces:
        rows.add(first, piece)
    values, lines, warnings = _without_footer(rows)
    filled = np.flatnonzero(~np.isnan(values).all(axis=0))
    if not filled.size:
        raise MuaptError(f"{path} has no whole row of numbers. Check its delimiter and columns.")
    cells = [layout.columns[index] for index in filled]
    named = labels(layout.head, layout.delimiter, cells)
    columns = [
        Column(*named.get(cell, ColumnLabel()), values[:, index], cell, cell in layout.clocks)
        for index, cell in zip(filled, cells, strict=True)
    ]
    warnings += join_blocks(rows, columns, lines)
    signals, notes = timed_signals(path, columns, lines, stated_rate_hz(layout.head), options)
    return Contents(tuple(signals), (path,), (*rows.warnings(), *warnings, *notes))


def _without_footer(rows: Rows) -> tuple[NDArray[np.float64], NDArray[np.int64], list[str]]:
    """Return the rows up to the last whole one, and a warning of any after, such as totals."""
    values, lines = rows.take()
    end = len(lines)
    while end and rows.damaged and rows.damaged[-1] == lines[end - 1]:
        rows.damaged.pop()
        end -= 1
    footer = lines[end:]
    note = f"{rows.path.name} ends with no whole row at {listed_lines(footer)}, which is left out."
    return values[:end], lines[:end], [note] if footer.size else []
