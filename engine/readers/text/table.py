"""Recordings as delimited text: a row for each sample, and a column for each channel."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model import Event, MuaptError
from ..channel_kinds import apparent_kind
from ..contents import Contents, Signal
from ..decoding import is_text, line_pieces
from ..limits import require_channels, require_size
from ..options import ReadOptions
from .biopac import BIOPAC
from .column_signals import signal_of
from .delsys import EMGWORKS
from .dialect import Piece
from .header import ColumnLabel, TableHead, read_head
from .labchart import join_blocks
from .labview import LABVIEW
from .layout import find_layout
from .opensignals import OPENSIGNALS
from .rows import Column, Rows, listed_lines
from .sample_times import Indices
from .spike2 import is_spike2_text, read_spike2_text
from .time_columns import Timing, find_timings
from .vicon import VICON

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".tab", ".asc", ".ascii", ".prn", ".text", ".lvm")
_SHARED_ENDINGS = (".dat", ".emg", "")  # binary files have these too
_DIALECTS = (BIOPAC, EMGWORKS, LABVIEW, OPENSIGNALS, VICON)
_SWEEP = re.compile(r"(?:Sweep|Averaged|LivePlay|LongTrace) +Data\(\w+\)<\d+>=")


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
    _refuse_sweeps(path, top)
    known = ((each, each.head_lines(top)) for each in _DIALECTS)
    dialect, skipped = next((found for found in known if found[1] is not None), (None, 0))
    body: Iterator[Piece] = chain([((skipped or 0) + 1, top[skipped:])], pieces)
    body = iter(dialect.own_rows(body)) if dialect else body
    first, opening_lines = next(body)
    layout = find_layout(path, opening_lines, options.decimal)
    require_channels(path, len(layout.columns))
    head_lines = len(layout.head)
    layout = replace(layout, head=tuple(top[: first - 1 + head_lines]))
    rows = Rows(path, layout)
    for piece in chain([(first + head_lines, opening_lines[head_lines:])], body):
        rows.add(*piece)
    values, lines, warnings = _without_footer(rows)
    filled = {layout.columns[i]: values[:, i] for i in np.flatnonzero(~np.isnan(values).all(0))}
    if not filled:
        raise MuaptError(f"{path} has no whole row of numbers. Check its delimiter and columns.")
    head = read_head(layout.head, layout.delimiter, list(filled))
    head = dialect.describe(top, layout, head) if dialect else head
    columns = [
        Column(head.labels.get(cell, ColumnLabel()), held, cell, cell in layout.clocks)
        for cell, held in filled.items()
    ]
    warnings += join_blocks(rows, columns, lines)
    timings, notes = find_timings(path, columns, lines, head, options)
    signals = [_with_unit(signal_of(path, c, t), head.unit) for t in timings for c in t.columns]
    notes += _short_columns(path, timings)
    events = *head.events, *_events(rows, lines, head, max(timings, key=lambda t: t.rows.size))
    return Contents(tuple(signals), (path,), (*rows.warnings(), *warnings, *notes), events=events)


def _refuse_sweeps(path: Path, top: Sequence[str]) -> None:
    if any(_SWEEP.match(line) for line in top):
        raise MuaptError(
            f"{path} is a Natus (Synergy or Viking) export of separate sweeps, which muapt does "
            "not read. Export the continuous signal as WAV, EDF or a table instead."
        )


def _short_columns(path: Path, timings: Sequence[Timing]) -> Iterator[str]:
    """Yield a warning for each column that ends early, as a slower one would, and has no rate."""
    for timing in timings:
        later = timing.rows[timing.rows.size // 2 :]
        for column in timing.columns:
            unexplained = not column.label.rate_hz and not np.isnan(column.values[:3]).any()
            if unexplained and later.size > 3 and np.isnan(column.values[later]).all():
                yield (
                    f"Column {column.cell + 1} of {path.name} ends early, and its rest counts as "
                    "missing. If it is sampled more slowly, put a row of rates below the names."
                )


def _with_unit(signal: Signal, unit: str) -> Signal:
    """Return the signal with the unit of a title row, if it has none and may be EMG."""
    applies = unit and not signal.unit and apparent_kind(signal).kind == "emg"
    return replace(signal, unit=unit, unit_from="a title row") if applies else signal


def _events(rows: Rows, lines: Indices, head: TableHead, timing: Timing) -> Iterator[Event]:
    """Yield the remarks that stand in rows of samples, at those rows' times."""
    if not rows.remarks:
        return
    slots = np.full(lines[-1] + 1, np.nan)
    slots[lines[timing.rows]] = timing.slots
    for line, cell, text in rows.remarks:
        if line < slots.size:
            time_s = timing.start_s + float(slots[line]) / timing.rate_hz
            yield Event(time_s, text, head.labels.get(cell, ColumnLabel()).name or "comments")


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
