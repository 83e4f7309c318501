"""A table's column as a signal, at the table's rate or at its own."""

import math
from pathlib import Path

import numpy as np

from ..contents import Signal
from .rows import Column, require_room
from .time_columns import SAME_RATE, Timing


def signal_of(path: Path, column: Column, timing: Timing) -> Signal:
    """Return the signal. A slower one fills every nth row or the first rows, or repeats values."""
    name, unit, own_hz, role = column.label
    rate_hz, start_s = timing.rate_hz, timing.start_s
    if own_hz and _runs_at(own_hz, column, timing):
        filled = np.flatnonzero(~np.isnan(column.values))
        packed = filled.size > (filled[-1] + 1) * 0.99  # so its few empty cells are missing samples
        own = column.values[: filled[-1] + 1] if packed else column.values[filled]
        return Signal.of(name, unit, own_hz, own.astype(np.float32), start_s=start_s, role=role)
    require_room(path, (int(timing.slots[-1]) + 1) * len(timing.columns))
    values = np.full(timing.slots[-1] + 1, np.nan, np.float32)
    values[timing.slots] = column.values[timing.rows]
    known = np.flatnonzero(~np.isnan(values))
    sparse = 2 < known.size <= (values.size + 1) // 2
    more = {"role": role, "rate_from": timing.rate_from}
    if sparse and (every := int(np.gcd.reduce(np.diff(known)))) > 1:
        start_s += int(known[0]) / rate_hz
        values, rate_hz = values[known[0] :: every].copy(), rate_hz / every
        return Signal.of(name, unit, rate_hz, values, start_s=start_s, **more)
    return Signal.of(name, unit, rate_hz, values, start_s=start_s, pauses=_pauses(timing), **more)


def _runs_at(own_hz: float, column: Column, timing: Timing) -> bool:
    """Say whether a column's values follow each other at its stated rate, and not the table's."""
    if math.isclose(own_hz, timing.rate_hz, rel_tol=SAME_RATE):
        return False
    values = column.values[~np.isnan(column.values)]
    share = math.log(values.size / timing.rows.size)
    if abs(share - math.log(own_hz / timing.rate_hz)) < abs(share):
        return True
    is_held = np.count_nonzero(np.diff(values)) <= values.size * own_hz / timing.rate_hz + 1
    return not (is_held or timing.has_times)


def _pauses(timing: Timing) -> tuple[tuple[int, int], ...]:
    """Return the start and length of each run of samples that has no rows."""
    if np.any(np.diff(timing.rows) < 0):  # rows that were sorted have no one place in the file
        return ()
    skipped = np.diff(timing.slots) - np.diff(timing.rows)
    return tuple((int(timing.slots[i]) + 1, int(skipped[i])) for i in np.flatnonzero(skipped))
