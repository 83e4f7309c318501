"""Which columns of a table tell the time of which, and the rate that they or its head give."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...model import MissingOptionError, MuaptError
from ..contents import HEADER
from ..errors import missing_rate
from ..limits import require_rate
from ..options import ReadOptions
from ..units import per_second
from .header import TableHead
from .rows import Column
from .sample_times import Indices, TimeGrid, Times, find_grid

SAME_RATE = 1e-3  # two rates that differ by less than this share are one, rounded

_TIME_NAME = re.compile(
    r"t|x.value|(?:elapsed|rel\w*|date)?[ _]?(?:time(?: ?stamps?|s)?|zeit|temps|tiempo|tempo|tijd)"
)
_TIME_IN_NAME = re.compile(r"time|zeit|^t[\W_\d]")  # a time only if it rises evenly
_INDEX_NAME = re.compile(
    r"[in#]|idx|id|index|n[or]\.?|unnamed: 0|n?seq\w*|count(?:er)?"
    r"|(?:sample|(?:sub ?)?frame|row|point|packet)s?[ _]?(?:#|n[oru]\w*\.?|i\w+|count\w*)?"
)
_FASTEST_HZ = 200_000  # no EMG is sampled faster, so times that would mean more in ms are in s
_FASTEST_USUAL_HZ = 100_000  # times that would mean more in s may be in minutes
_OVERHANG = 0.1  # of the timed rows; fewer values below them are damage, and are left out
_DAY_S = 86_400


class Timing(NamedTuple):
    """When the rows of some columns were sampled."""

    columns: Sequence[Column]
    rate_hz: float
    rate_from: str
    start_s: float
    rows: Indices  # those that hold a sample
    slots: Indices  # the sample that each is
    has_times: bool = False


@dataclass
class _Group:
    """Columns of signals, with those that tell their time or count their rows."""

    columns: list[Column] = field(default_factory=list)
    times: list[tuple[TimeGrid, float | None]] = field(
        default_factory=list
    )  # with units to a second
    counters: list[TimeGrid] = field(default_factory=list)
    lack: str = "has no time column"  # why it has no times


def find_timings(
    path: Path, columns: Sequence[Column], lines: Indices, head: TableHead, options: ReadOptions
) -> tuple[list[Timing], list[str]]:
    """Return the timing of all columns that tell no time, and what to warn of."""
    groups, uneven = _groups(columns, lines, options)
    if not groups:
        raise MuaptError(f"{path} holds only times. Save it with a column for each channel.")
    warnings = [f"{path.name}'s times do not rise evenly, so its rows count instead."] * uneven
    unstated = head._replace(rate_hz=None)  # of several clocks, it is not known whose that is
    timings = [
        _timing(
            path, g, lines.size, unstated if g.times and groups[1:] else head, options, warnings
        )
        for g in groups
    ]
    return timings, list(dict.fromkeys(warnings))


def _groups(
    columns: Sequence[Column], lines: Indices, options: ReadOptions
) -> tuple[list[_Group], bool]:
    """Return a group for each clock, and whether some column's times do not rise evenly."""
    groups, uneven = [_Group()], False
    for column in columns:
        group, name, unit = groups[-1], column.label.name.casefold(), column.label.unit
        scale = 1.0 if column.is_clock else per_second(unit)
        is_index = not scale and bool(_INDEX_NAME.fullmatch(name) or "sample" in unit.casefold())
        is_time = not is_index and bool(scale or _TIME_NAME.fullmatch(name))
        leads = not groups[0].columns and column is not columns[-1] and not unit
        ends_early = not name and column is not columns[-1] and np.isnan(column.values[-1])
        may_be_time = not unit and bool(_TIME_IN_NAME.search(name) or (group.times and ends_early))
        grid = None
        if is_time or is_index or leads or may_be_time:
            grid = find_grid(_rising(column, is_time or may_be_time), lines)
        if grid is None:
            uneven |= is_time
            group.columns += [] if is_time else [column]
        elif is_index or (not is_time and _counts(grid) and options.time_unit is None):
            group.counters.append(grid)
        elif group.columns and group.times and not _same_clock(group.times[0], (grid, scale)):
            groups.append(_Group(times=[(grid, scale)]))
        else:
            group.times.insert(0 if is_time else len(group.times), (grid, scale))
    return [part for group in groups for part in _parted(group) if part.columns], uneven


def _parted(group: _Group) -> tuple[_Group, _Group]:
    """Split off the columns that go on far below the last time, which is then another's."""
    if not group.times:
        return group, _Group()
    last = max(int(grid.rows.max()) for grid, _ in group.times)
    timed, longer = (
        _Group([], group.times, group.counters),
        _Group(lack="has samples below its last time"),
    )
    for column in group.columns:
        beyond = np.count_nonzero(np.nan_to_num(column.values[last + 1 :]))  # zeros are padding
        (longer if beyond > max(last * _OVERHANG, 2) else timed).columns.append(column)
    return timed, longer


def _timing(
    path: Path, group: _Group, rows: int, head: TableHead, options: ReadOptions, notes: list[str]
) -> Timing:
    own = [column.label.rate_hz for column in group.columns if column.label.rate_hz]
    stated_hz = max(own, default=head.rate_hz)
    rate_hz, rate_from, start_s = stated_hz or options.rate_hz, HEADER, head.start_s
    grid = group.counters[0] if group.counters else None
    if group.times:
        grid, scale = max(group.times, key=lambda time: time[1] is not None)
        if not (rate_hz and _counts(grid) and scale in (None, 1.0) and options.time_unit is None):
            scale = _scale(path, grid, scale, rate_hz, options)
            rate_hz, start_s = grid.rate_hz(scale, stated_hz), grid.start / scale
            rate_from = HEADER if rate_hz == stated_hz else "its time column"
        agrees = (math.isclose(rate_hz, hz, rel_tol=SAME_RATE) for hz in own or [stated_hz or 0])
        if stated_hz and not any(agrees) and options.rate_hz is None:
            notes.append(
                f"{path.name} states {stated_hz:g} Hz, but its times give {rate_hz:g} Hz, "
                "which is used. Overrule that with --rate."
            )
    if rate_hz is None:
        fault = "has times that do not rise evenly" if notes else group.lack
        raise missing_rate(path, f"{fault}, so its sampling rate is unknown")
    require_rate(path, rate_hz)
    if grid is None:
        return Timing(group.columns, rate_hz, rate_from, start_s, np.arange(rows), np.arange(rows))
    notes += [f"{path.name} {note}." for note in grid.notes]
    if np.diff(grid.rows).min() > 1 and np.array_equal(grid.rows, grid.slots):  # each nth row
        grid = replace(grid, rows=np.arange(rows), slots=np.arange(rows))
    return Timing(
        group.columns, rate_hz, rate_from, start_s, grid.rows, grid.slots, bool(group.times)
    )


def _counts(grid: TimeGrid) -> bool:
    return abs(grid.step - 1) < 1e-9


def _same_clock(*clocks: tuple[TimeGrid, float | None]) -> bool:
    """Say whether two columns of times fill the same rows, at one rate if that can be told."""
    (first, first_scale), (second, second_scale) = clocks
    steps = first.step / (first_scale or 1), second.step / (second_scale or 1)
    comparable = (first_scale is None) == (second_scale is None)
    same_rows = math.isclose(first.rows.size, second.rows.size, rel_tol=0.01)
    return same_rows and (not comparable or math.isclose(*steps, rel_tol=SAME_RATE))


def _scale(
    path: Path, grid: TimeGrid, stated: float | None, rate_hz: float | None, options: ReadOptions
) -> float:
    """Return how many of the time column's units make a second."""
    if scale := per_second(options.time_unit or "") or stated:
        return scale
    if rate_hz:  # the unit that agrees best with it
        scales = 1.0, 1e3, 1e6, 1 / 60
        return min(scales, key=lambda scale: abs(np.log(scale / grid.step / rate_hz)))
    if 1 / grid.step <= _FASTEST_USUAL_HZ and 1e3 / grid.step > _FASTEST_HZ:
        return 1.0
    other, scale = ("min", 1 / 60) if 1 / grid.step > _FASTEST_USUAL_HZ else ("ms", 1e3)
    rates = f"{1 / grid.step:,.6g} Hz in s, or {scale / grid.step:,.6g} Hz in {other}"
    counter = " They may also count samples." * _counts(grid)
    raise MissingOptionError(
        f"The times of {path} have no unit: they mean {rates}.{counter} "
        f"Give it with --time-unit s or --time-unit {other}, or give --rate.",
        "time_unit",
        f"In which unit are the times of {path.name}? They mean {rates}.",
        ("s", other),
    )


def _rising(column: Column, is_time: bool) -> Times:
    """Return a column's values without what keeps a clock or a counter from rising.

    That is midnight, a counter's overflow, and the zeros that pad a short column.
    """
    values = column.values.copy()
    known = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[known])
    if column.is_clock:
        values[known] = np.unwrap(values[known], period=_DAY_S)
    elif is_time:
        last = np.flatnonzero(values[known])[-1:]
        if last.size and values[known[last[0]]] > 0:
            values[known[last[0] + 1 :]] = np.nan
    elif steps.size and np.median(steps) == 1 and np.any(steps == -np.ptp(values[known])):
        period = np.ptp(values[known]) + 1
        values[known[1:]] += period * np.cumsum(steps < 0)
    return values
