"""Which columns of a table tell the time, and the rate that they, its head or the options give."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...model import MissingOptionError, MuaptError
from ..contents import Signal
from ..errors import missing_rate
from ..limits import require_rate
from ..options import ReadOptions
from .header import per_second
from .rows import Column, require_room
from .sample_times import Indices, TimeGrid, Times, find_grid

_TIME_NAME = re.compile(
    r"t|x.value|(?:elapsed|rel\w*|date)?[ _]?(?:time(?: ?stamps?|s)?|zeit|temps|tiempo|tempo|tijd)"
)
_INDEX_NAME = re.compile(
    r"[in#]|idx|id|index|n[or]\.?|unnamed: 0"
    r"|(?:sample|frame|row|point)s?[ _]?(?:#|n[oru]\w*\.?|i\w+)?"
)
_FASTEST_HZ = 200_000  # no EMG is sampled faster, so times that would mean more in ms are in s
_DAY_S = 86_400


def timed_signals(
    path: Path,
    columns: Sequence[Column],
    lines: Indices,
    stated_hz: float | None,
    options: ReadOptions,
) -> tuple[list[Signal], list[str]]:
    """Return the columns that tell no time as signals, and what to warn of."""
    channels: list[Column] = []
    warnings = []
    times: list[tuple[TimeGrid, float | None]] = []  # with the number of its units to a second
    counters = []
    for column in columns:
        name = column.name.casefold()
        scale = 1.0 if column.is_clock else per_second(column.unit)
        is_time = bool(scale or _TIME_NAME.fullmatch(name))
        is_index = bool(_INDEX_NAME.fullmatch(name) or "sample" in column.unit.casefold())
        leads = not channels and column is not columns[-1] and not column.unit
        grid = None
        if is_time or is_index or leads:
            grid = find_grid(
                _past_midnight(column.values) if column.is_clock else column.values, lines
            )
        if grid is None and is_time:
            warnings.append(f"{path.name}'s times do not rise evenly, so its rows count instead.")
        elif grid is None:
            channels.append(column)
        elif is_time and not (is_index and not scale):
            times.insert(0, (grid, scale))
        elif is_index or (abs(grid.step - 1) < 1e-9 and options.time_unit is None):
            counters.append(grid)
        else:
            times.append((grid, None))
    if not channels:
        raise MuaptError(f"{path} holds only times. Save it with a column for each channel.")
    rate_hz, start_s = stated_hz or options.rate_hz, 0.0
    grid = counters[0] if counters else None
    if times:
        grid, scale = max(times, key=lambda time: time[1] is not None)
        scale = _scale(path, grid, scale, rate_hz, options)
        rate_hz, start_s = grid.rate_hz(scale, stated_hz), grid.start / scale
        if stated_hz and abs(rate_hz / stated_hz - 1) > 1e-3 and options.rate_hz is None:
            warnings.append(
                f"{path.name} states {stated_hz:g} Hz, but its times give {rate_hz:g} Hz, "
                "which is used. Overrule that with --rate."
            )
    if rate_hz is None:
        fault = "has times that do not rise evenly" if warnings else "has no time column"
        raise missing_rate(path, f"{fault}, so its sampling rate is unknown")
    require_rate(path, rate_hz)
    rows, slots = (grid.rows, grid.slots) if grid else (np.arange(lines.size),) * 2
    require_room(path, (int(slots[-1]) + 1) * len(columns))
    signals = [_signal(c, c.values[rows], slots, rate_hz, start_s) for c in channels]
    return signals, warnings + [f"{path.name} {note}." for note in (grid.notes if grid else ())]


def _signal(column: Column, held: Times, slots: Indices, rate_hz: float, start_s: float) -> Signal:
    """Return a column as a signal, at a lower rate if it fills only every nth row."""
    values = np.full(slots[-1] + 1, np.nan, np.float32)
    values[slots] = held
    known = np.flatnonzero(~np.isnan(values))
    if (
        2 < known.size <= (values.size + 1) // 2
        and (every := int(np.gcd.reduce(np.diff(known)))) > 1
    ):
        start_s += int(known[0]) / rate_hz
        values, rate_hz = values[known[0] :: every].copy(), rate_hz / every
    return Signal.of(column.name, column.unit, rate_hz, values, start_s)


def _scale(
    path: Path, grid: TimeGrid, stated: float | None, rate_hz: float | None, options: ReadOptions
) -> float:
    """Return how many of the time column's units make a second."""
    if scale := per_second(options.time_unit or "") or stated:
        return scale
    if rate_hz:  # the unit that agrees best with it
        return min((1.0, 1e3, 1e6), key=lambda scale: abs(np.log(scale / grid.step / rate_hz)))
    if 1e3 / grid.step > _FASTEST_HZ:
        return 1.0
    rates = f"{1 / grid.step:,.6g} Hz in s, or {1e3 / grid.step:,.6g} Hz in ms"
    raise MissingOptionError(
        f"The times of {path} have no unit: they mean {rates}. "
        "Give it with --time-unit s or --time-unit ms, or give --rate.",
        "time_unit",
        f"In which unit are the times of {path.name}? They mean {rates}.",
        ("s", "ms"),
    )


def _past_midnight(seconds: Times) -> Times:
    """Return times of day with a day added after each midnight."""
    known = np.isfinite(seconds)
    unwrapped = seconds.copy()
    unwrapped[known] = np.unwrap(seconds[known], period=_DAY_S)
    return unwrapped
