"""Every unit's firings in a block: their rows, their place in the residual, and their timing."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from ....model import Floats, Indices, Samples
from .bank import MAX_MODES, MISFIT, SHIFT_SD, SPREAD, Bank, part_place
from .beam import MAX_MEMBERS
from .choice import FORBIDDEN
from .compiled import kernel
from .correlation import STEPS
from .lanes import LANES, each, load, store
from .loops import add_scaled
from .references import by_reference

FiringTable: TypeAlias = Floats
"""A row for each firing, in order of time, with the columns below."""

# FIXED is 1 for a firing that no pass may change. The two margins are those of `choice.margins`.
# LEFT_OVER is the power left, over that expected. TRIED is the widest beam that has searched its
# window since that last changed. MIX begins its modes.
GRID, FIXED, MARGIN_NATS, SHAPE_NATS, LEFT_OVER, TRIED, MIX = range(7)
COLUMNS = MIX + MAX_MODES
BINS_PER_PERIOD = 32
PRIOR_STEP = 2 * LANES  # grid points that share one prior


@by_reference
class Trains(NamedTuple):
    """Every unit's firings in and beside a block, and what their timing is expected to be."""

    rows: FiringTable  # one for each unit
    counts: Indices
    sibling: Indices  # the next shape of the same motor unit, in a ring
    period: Floats  # (unit, 2): in grid points, at the start and the end of the block
    log_density: Floats  # (unit, bin): of an interval, by its share of the period
    penalty: Floats  # nats that each firing of a unit pays besides
    banned: Indices  # rows of first and last grid point, and a unit or -1 for all


@by_reference
class Residual(NamedTuple):
    """A block's signal on all channels, less every firing of its `Trains`."""

    values: Samples  # (channel, sample)
    variance: Samples  # of each value: the background's, that of damage, and that of the firings
    scratch: Samples  # a flat wave


@kernel
def rows_before(trains: Trains, id_: int, grid: float) -> int:
    """Return how many of a unit's firings lie before a grid point."""
    low, high = 0, trains.counts[id_]
    while low < high:
        middle = (low + high) // 2
        if trains.rows[id_, middle, GRID] < grid:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def subtract(residual: Residual, bank: Bank, unit: int, row: Floats, sign: float) -> None:
    """Take one fitted potential from the residual, if it lies inside. A sign of -1 undoes that."""
    at, channels, flat = int(row[GRID]), bank.channels.size, residual.scratch
    start = at // STEPS - bank.waves.shape[2] // 2 + bank.extent[unit, 0]
    length = bank.extent[unit, 1] - bank.extent[unit, 0]
    if start < 0 or start + length > residual.values.shape[1]:
        return
    wave = part_place(bank.parts, unit, at % STEPS, 0)
    for i in range(0, length * channels, LANES):
        store(flat, i, load(bank.parts, wave + i))
    for mode in range(bank.modes[unit]):
        place, mix = wave + (1 + mode) * bank.parts.shape[3], np.float32(row[MIX + mode])
        add_scaled(flat, 0, bank.parts, place, length * channels, mix)
    kind, gain = MISFIT if row[MARGIN_NATS] else SPREAD, np.float32(sign)
    for channel in range(channels):
        if bank.support[unit, channel, 1]:
            values = residual.values[bank.channels[channel], start:]
            variance = residual.variance[bank.channels[channel], start:]
            for i in range(length):
                values[i] -= gain * flat[i * channels + channel]
                variance[i] += gain * bank.variances[unit, kind, i * channels + channel]


@kernel
def subtract_homes(residual: Residual, bank: Bank, trains: Trains) -> None:
    """Take from the residual every firing of the units that are at home in a zone."""
    for unit in range(bank.homes):
        for i in range(trains.counts[bank.ids[unit]]):
            subtract(residual, bank, unit, trains.rows[bank.ids[unit], i], 1.0)


@kernel
def _log_density(table: Floats, periods: float) -> float:
    place = min(abs(periods) * BINS_PER_PERIOD, table.size - 1.001)
    low = int(place)
    return float(table[low] + (place - low) * (table[low + 1] - table[low]))


@kernel
def set_prior(
    trains: Trains, id_: int, prior: Samples, low: int, points: int, share: float, refractory: int
) -> None:
    """Set the cost of a firing, given the one before it and the one after it in any shape.

    `share` is how far into the block the window lies.
    """
    previous, following, table, shape = -1e12, 1e12, trains.log_density[id_], int(id_)
    for _ in range(trains.counts.size):
        before = rows_before(trains, shape, low + points // 2)
        if before:
            previous = max(previous, trains.rows[shape, before - 1, GRID])
        if before < trains.counts[shape]:
            following = min(following, trains.rows[shape, before, GRID])
        shape = trains.sibling[shape]
        if shape == id_:
            break
    full = trains.counts[id_] + MAX_MEMBERS > trains.rows.shape[1]
    period = trains.period[id_, 0] * (1 - share) + trains.period[id_, 1] * share
    flat = trains.penalty[id_] + math.log(period / (2.5066 * SHIFT_SD * STEPS))
    flat += _log_density(table, (following - previous) / period)
    for start in range(0, points, PRIOR_STEP):
        at = low + start + PRIOR_STEP // 2
        early, late = abs(at - previous), abs(following - at)
        cost = flat - _log_density(table, early / period) - _log_density(table, late / period)
        if min(early, late) < refractory or full:
            cost = FORBIDDEN
        store(prior, start, each(cost))
        store(prior, start + LANES, each(cost))
    for ban in range(trains.banned.shape[0]):
        if trains.banned[ban, 2] == id_ or trains.banned[ban, 2] < 0:
            first = max(trains.banned[ban, 0] - low, 0)
            for i in range(first, min(trains.banned[ban, 1] - low, points)):
                prior[i] = FORBIDDEN
