"""LabChart's text export, whose blocks are parts of one recording, each under its own header."""

from collections.abc import Sequence

import numpy as np

from ...model import MuaptError
from ..units import millivolts_per
from .header import ColumnLabel, labels, stated_rate_hz
from .rows import Column, Rows, listed_lines
from .sample_times import Indices


def join_blocks(rows: Rows, columns: Sequence[Column], lines: Indices) -> list[str]:
    """Bring later blocks to the first one's units, in place, and return what to warn of."""
    heads: dict[int, list[str]] = {}
    for line, text in rows.settings:
        heads.setdefault(int(np.searchsorted(lines, line)), []).append(text)
    starts = [start for start in heads if start < lines.size]
    rate_hz = stated_rate_hz(rows.layout.head)
    for start, stop in zip(starts, [*starts[1:], lines.size], strict=False):
        later = labels(heads[start], rows.layout.delimiter, [column.cell for column in columns])
        agrees = stated_rate_hz(heads[start]) in (None, rate_hz)
        for first in columns:
            name, unit, *_ = later.get(first.cell, ColumnLabel())
            old, new = millivolts_per(first.label.unit), millivolts_per(unit)
            if old and new:
                first.values[start:stop] *= new / old
            agrees &= name in ("", first.label.name) and bool(
                (old and new) or unit in ("", first.label.unit)
            )
        if not agrees:
            raise MuaptError(
                f"{rows.path} changes its rate or channels in the block at line {lines[start]}. "
                "Export each block to a file of its own."
            )
    if not starts:
        return []
    return [
        f"{rows.path.name} has {len(starts) + 1} blocks, and recording may have paused before "
        f"{listed_lines(lines[starts])}."
    ]
