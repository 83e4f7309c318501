"""From a column of rounded times to the exact rate, and to each row's place in the signal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..limits import MAX_VALUE
from .rows import listed_lines

Times = NDArray[np.float64]
Indices = NDArray[np.int64]

_EVEN = 0.9  # the share of steps that must agree for a column to be a clock
_ENOUGH_TIMES = 200  # enough to show how they were rounded
_EXACT = 0.97  # if this share of the steps are equal, the others are gaps and not rounding


@dataclass(frozen=True)
class TimeGrid:
    """The even grid that fits a column of times, in the column's own unit."""

    rows: Indices  # those that hold a sample
    slots: Indices  # the sample that each is
    start: float
    step: float
    drift: float  # how far from `step` the true one may lie
    spread: float  # how widely rounding scatters the times
    offsets: Times  # of the times from the grid
    notes: tuple[str, ...]

    def rate_hz(self, per_second: float, stated_hz: float | None) -> float:
        """Return the roundest rate, or that of the roundest interval, that gives these times."""
        fitted = per_second / self.step
        rates = [stated_hz] if stated_hz else []
        for digits in range(12):
            rates.append(float(f"{fitted:.{digits}e}"))
            if digits >= 2:  # an interval must be simpler by two digits, since rates are set more
                rates.append(1 / float(f"{1 / fitted:.{digits - 2}e}"))
        for rate in rates:
            error = per_second / rate - self.step
            near = abs(error) <= self.drift
            if near and np.ptp(self.offsets - error * self.slots) <= self.spread:
                return rate if rate == stated_hz else float(f"{rate:.14g}")
        return fitted


def find_grid(column: Times, lines: Indices) -> TimeGrid | None:
    """Return a column's grid, or None unless it rises evenly but for rounding, gaps and damage."""
    rows = np.flatnonzero(np.isfinite(column))
    if rows.size < 2 or np.mean(np.diff(column[rows]) < 0) > 1 - _EVEN:
        return None
    times = column[rows]
    rounding = _rounding(times)
    step = _typical_step(np.diff(times) / np.diff(rows), rounding[1:])
    if not step > 1 / MAX_VALUE:
        return None
    notes = []

    def note(before: str, at: Indices, after: str) -> None:
        notes.append(f"{before} {listed_lines(lines[at])}{after}")

    slack = np.maximum(rounding * 1.001, step / 2)
    isolated = _isolated_errors(times - step * rows, slack)
    if isolated.any():
        note("has a wrong time at", rows[isolated], ", which counts as missing")
        rows, times, slack = rows[~isolated], times[~isolated], slack[~isolated]
    counts, elapsed = np.diff(rows), np.diff(times)
    jumps = np.abs(elapsed - step * counts) > np.maximum(slack[1:], slack[:-1])
    if jumps.sum() > jumps.size * (1 - _EVEN):
        return None
    step = float(elapsed[~jumps].sum() / counts[~jumps].sum())
    if not step > 1 / MAX_VALUE:
        return None
    measured = np.rint(np.clip(elapsed / step, -1e12, 1e12)).astype(np.int64)
    slots = np.concatenate([[0], np.cumsum(np.where(jumps, measured, counts))])
    back = jumps & (measured < 0)
    if back.any() and np.unique(slots).size == slots.size:
        note("has rows out of order at", rows[1:][back], ", which are sorted")
        order = np.argsort(slots)
        rows, times, slots = rows[order], times[order], slots[order] - slots.min()
    elif back.any():
        joined = ". What follows is joined on, so its times are not the file's"
        note("sets its clock back at", rows[1:][back], joined)
        moved = np.concatenate([[0], np.cumsum(np.where(back, counts - measured, 0))])
        slots = slots + moved
        times = _without_resets(times, slots, moved)
    again = np.concatenate([[False], np.diff(slots) == 0])
    if again.any():
        note("repeats a time at", rows[again], ", and the first row counts")
        rows, times, slots = rows[~again], times[~again], slots[~again]
    gaps = np.diff(slots) > np.maximum(np.diff(rows), 1)
    if gaps.any():
        kept = ". The gap counts as missing, and later samples keep their time"
        note("skips time before", rows[1:][gaps], kept)
    return _fit(rows, slots, times, rounding, notes)


def _fit(
    rows: Indices, slots: Indices, times: Times, rounding: Times, notes: list[str]
) -> TimeGrid:
    elapsed, centred = times - times[0], slots - slots.mean()
    step = float(centred @ elapsed / (centred @ centred))
    offsets = elapsed - step * slots
    noise = 8 * float(np.spacing(np.abs(times).max())) + 1e-11 * float(elapsed[-1])
    spread = max(float(np.ptp(offsets)) * 1.02, float(np.median(rounding))) + noise
    if spread > 1.1 * rounding.max() + step:
        notes.append(f"has times that stray from an even rate by {spread / step:.0f} samples")
    lead = int(rows.min())  # damaged rows above the first time keep their place
    start = float(times[0]) - lead * step
    drift = 2 * spread / int(slots[-1])
    return TimeGrid(rows, slots + lead, start, step, drift, spread, offsets, tuple(notes))


def _without_resets(times: Times, slots: Indices, moved: Indices) -> Times:
    """Return the times as if the clock had never been set back."""
    _, run = np.unique(moved, return_inverse=True)
    sizes = np.bincount(run)
    mean_slot = np.bincount(run, slots) / sizes
    centred = slots - mean_slot[run]
    within = times - (np.bincount(run, times) / sizes)[run]
    step = centred @ within / (centred @ centred)
    return np.asarray(times[0] + within + step * mean_slot[run], np.float64)


def _rounding(times: Times) -> Times:
    """Return the size of each time's last digit. With %g it grows at each power of ten."""
    decades = np.floor(np.log10(np.maximum(np.abs(times), 1e-9))).astype(np.int64) + 9
    sizes = np.bincount(decades)
    fullest = int(sizes.argmax())
    precision = np.full(sizes.size, _last_digit(times[decades == fullest]))
    for decade in np.flatnonzero(sizes):
        own = _last_digit(times[decades == decade])
        if sizes[decade] >= _ENOUGH_TIMES:
            precision[decade] = own
        elif decade > fullest:  # a few times may look rounder than they are
            precision[decade] = np.clip(own, precision[fullest], 10 * precision[fullest])
    return np.asarray(precision[decades], np.float64)


def _last_digit(times: Times) -> float:
    """Return the power of ten to which the times are rounded, or 0 if they are not."""
    some = times[:4000]
    steps = np.diff(some)
    usual = np.median(steps) if steps.size else 0
    if usual > 0 and np.mean(np.abs(steps - usual) < usual / 100) >= _EXACT:
        return 0.0
    for digits in range(10):
        if np.mean(np.abs(some - some.round(digits)) < 10.0**-digits / 100) >= _EXACT:
            return float(10.0**-digits)
    return 0.0


def _typical_step(steps: Times, rounding: Times) -> float:
    usual = float(np.median(steps))
    near = np.abs(steps - usual) <= np.maximum(rounding * 1.001, abs(usual) / 2)
    return float(steps[near].mean()) if near.any() else 0.0


def _isolated_errors(offsets: Times, slack: Times) -> NDArray[np.bool_]:
    """Mark each time that is far from both its neighbours, while they agree."""
    isolated = np.zeros(offsets.size, bool)
    jumps = np.abs(np.diff(offsets)) > np.maximum(slack[1:], slack[:-1])
    isolated[1:-1] = jumps[1:] & jumps[:-1] & (np.abs(offsets[2:] - offsets[:-2]) <= slack[2:])
    return isolated
