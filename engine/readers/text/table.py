"""Recordings as delimited text: a row for each sample, and a column for each channel."""

import math
from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model import MuaptError
from ..contents import Contents, Signal
from ..decoding import is_text, line_pieces
from ..limits import require_channels, require_rate, require_size
from ..options import ReadOptions
from .header import ColumnLabel, labels, stated_rate_hz
from .labchart import join_blocks
from .layout import find_layout
from .rows import Rows, listed_lines, require_room, signal_of
from .spike2 import is_spike2_text, read_spike2_text
from .time_columns import find_sampling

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
    values, lines = rows.take()
    values, lines, warnings = _without_footer(values, lines, rows)
    filled = np.flatnonzero(~np.isnan(values).all(axis=0))
    if not filled.size:
        raise MuaptError(f"{path} has no whole row of numbers. Check its delimiter and columns.")
    cells = [layout.columns[index] for index in filled]
    named = labels(layout.head, layout.delimiter, cells)
    heads = [named.get(cell, ColumnLabel()) for cell in cells]
    columns = [values[:, index] for index in filled]
    warnings += join_blocks(rows, columns, cells, heads, lines)
    clocks = [cell in layout.clocks for cell in cells]
    sampling = find_sampling(
        path, columns, heads, clocks, lines, stated_rate_hz(layout.head), options
    )
    require_rate(path, sampling.rate_hz)
    samples = int(sampling.slots[-1]) + 1
    require_room(path, samples * len(columns))
    signals = []
    for index in sampling.channels:
        placed = np.full(samples, np.nan, np.float32)
        placed[sampling.slots] = columns[index][sampling.rows]
        signals.append(_at_own_rate(heads[index], placed, sampling.rate_hz, sampling.start_s))
    return Contents(tuple(signals), (path,), (*rows.warnings(), *warnings, *sampling.warnings))


def _without_footer(
    values: NDArray[np.float64], lines: NDArray[np.int64], rows: Rows
) -> tuple[NDArray[np.float64], NDArray[np.int64], list[str]]:
    """Return the rows up to the last whole one, and a warning of any after, such as totals."""
    end = len(lines)
    while end and rows.damaged and rows.damaged[-1] == lines[end - 1]:
        rows.damaged.pop()
        end -= 1
    footer: Sequence[int] = lines[end:].tolist()
    note = f"{rows.path.name} ends with no whole row at {listed_lines(footer)}, which is left out."
    return values[:end], lines[:end], [note] if footer else []


def _at_own_rate(
    label: ColumnLabel, values: NDArray[np.float32], rate_hz: float, start_s: float
) -> Signal:
    """Return a column as a signal, at a lower rate if it fills only every nth row."""
    known = np.flatnonzero(~np.isnan(values))
    if 2 < known.size <= math.ceil(values.size / 2):
        stride = int(np.gcd.reduce(np.diff(known)))
        if stride > 1:
            start_s += int(known[0]) / rate_hz
            values, rate_hz = values[known[0] :: stride].copy(), rate_hz / stride
    return signal_of(label, values, rate_hz, start_s)
