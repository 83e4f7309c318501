"""One pass over a block of signal: each window frees its firings and chooses them again."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from ....model import Floats, Indices, Samples
from ...waveforms.interpolation import REACH
from .beam import GRID_BITS, GRID_MASK, MAX_MEMBERS, Beam
from .choice import BEST, COUNT, FORBIDDEN, POINTS, SAMPLES, Choice, choose, evaluate, margins
from .compiled import add_scaled, copy, dot, fill, kernel
from .correlation import MARGIN, STEPS
from .likelihood import MAX_MODES, SHIFT_SD, Bank, Fit, negative_log_likelihood

FiringTable: TypeAlias = Floats
"""A row for each firing, in order of time, with the columns below."""

# The columns of a firing. FIXED is 1 for one that this pass may not change. MIX begins its modes.
# The two margins are those of `choice.margins`. LEFT_OVER is the power left, over that expected.
GRID, FIXED, MARGIN_NATS, SHAPE_NATS, LEFT_OVER, MIX = range(6)
COLUMNS = MIX + MAX_MODES
BINS_PER_PERIOD = 32
WELL_FITTED = 3.0  # standard deviations of a piece's energy, above the noise's
TANGLE = 5  # potentials in one window, which a narrow beam often gets wrong
UNDUE_NATS = 9.0  # the prior cost of a firing that its train does not expect
PRIOR_STEP = 4 * STEPS  # grid points that share one prior


class Trains(NamedTuple):
    """Every unit's firings in and beside a block, and what their timing is expected to be."""

    rows: FiringTable  # one for each unit
    counts: Indices
    period: Floats  # (unit, 2): in grid points, at the start and the end of the block
    log_density: Floats  # (unit, bin): of an interval, by its share of the period
    penalty: Floats  # nats that each firing of a unit pays besides
    banned: Indices  # rows of first and last grid point, and a unit or -1 for all


@kernel
def add_firing(signal: Samples, bank: Bank, unit: int, row: Floats, gain: float) -> None:
    """Add one fitted potential to a signal, if it lies inside."""
    at = int(row[GRID])
    first, last = bank.support[unit, 0], bank.support[unit, 1]
    start = at // STEPS - bank.waves.shape[2] // 2
    if start + first < 0 or start + last > signal.shape[1]:
        return
    for shape in range(1 + bank.modes[unit]):
        weight = np.float32(gain * row[MIX + shape - 1] if shape else gain)
        if weight != 0:
            for channel in range(signal.shape[0]):
                wave = bank.shapes[unit, at % STEPS, shape, channel, first:]
                add_scaled(signal[channel, start + first : start + last], wave, weight)


@kernel
def add_firings(signal: Samples, bank: Bank, units: Indices, rows: Floats, gain: float) -> None:
    for i in range(units.size):
        add_firing(signal, bank, units[i], rows[i], gain)


@kernel
def _log_density(table: Floats, periods: float) -> float:
    place = min(abs(periods) * BINS_PER_PERIOD, table.size - 1.001)
    low = int(place)
    return float(table[low] + (place - low) * (table[low + 1] - table[low]))


@kernel
def _free(
    residual: Samples, bank: Bank, trains: Trains, low: int, high: int, freed: Indices
) -> tuple[int, float]:
    """Take out the firings between two grid points. Return their count and least margin."""
    size, least = 0, FORBIDDEN
    for unit in range(trains.counts.size):
        rows, kept = trains.rows[unit], 0
        for i in range(trains.counts[unit]):
            if low <= rows[i, GRID] < high and not rows[i, FIXED] and size < MAX_MEMBERS:
                add_firing(residual, bank, unit, rows[i], 1.0)
                freed[size] = unit << GRID_BITS | int(rows[i, GRID]) - low + REACH * STEPS
                size, least = size + 1, min(least, rows[i, SHAPE_NATS])
            else:
                if kept != i:
                    copy(rows[kept], rows[i])
                kept += 1
        trains.counts[unit] = kept
    return size, least


@kernel
def _set_prior(
    bank: Bank, trains: Trains, prior: Samples, low: int, points: int, share: float, refractory: int
) -> None:
    """Set the cost of a firing, given the one before it and the one after it in any shape."""
    for unit in range(trains.counts.size):
        previous, following, table = -1e12, 1e12, trains.log_density[unit]
        for sibling in range(trains.counts.size):
            if bank.owner[sibling] == bank.owner[unit]:
                for time in trains.rows[sibling, : trains.counts[sibling], GRID]:
                    if time >= low + points // 2:
                        following = min(following, time)
                        break
                    previous = max(previous, time)
        full = trains.counts[unit] + MAX_MEMBERS > trains.rows.shape[1]
        period = trains.period[unit, 0] * (1 - share) + trains.period[unit, 1] * share
        flat = trains.penalty[unit] + math.log(period / (2.5066 * SHIFT_SD * STEPS))
        for start in range(0, points, PRIOR_STEP):
            at = low + start + PRIOR_STEP // 2
            before, after = abs(at - previous), abs(following - at)
            cost = flat + _log_density(table, (before + after) / period)
            cost -= _log_density(table, before / period) + _log_density(table, after / period)
            if min(before, after) < refractory or full:
                cost = FORBIDDEN
            fill(prior[unit, start : min(start + PRIOR_STEP, points)], np.float32(cost))
    for ban in range(trains.banned.shape[0]):
        first, last = max(trains.banned[ban, 0] - low, 0), min(trains.banned[ban, 1] - low, points)
        for unit in range(trains.counts.size):
            if first < last and trains.banned[ban, 2] in (unit, -1):
                fill(prior[unit, first:last], np.float32(FORBIDDEN))


@kernel
def _set_noise(
    bank: Bank, trains: Trains, noise: Samples, unknown: Samples, origin: int, level: float
) -> None:
    """Set each sample's variance: the background's, that of damage, and that of other firings."""
    fill(noise, np.float32(level))
    add_scaled(noise, unknown[origin:], np.float32(level))
    length = bank.waves.shape[2]
    for unit in range(trains.counts.size):
        for i in range(trains.counts[unit]):
            row = trains.rows[unit, i]
            start = int(row[GRID]) // STEPS - length // 2 - origin
            first, last = max(start, 0), min(start + length, noise.size)
            if first < last:
                profile = bank.misfit[unit] if row[MARGIN_NATS] else bank.spread[unit]
                add_scaled(noise[first:last], profile[first - start :], np.float32(1))


@kernel
def _keep(
    residual: Samples,
    bank: Bank,
    trains: Trains,
    fit: Fit,
    choice: Choice,
    low: int,
    tolerance: int,
    most_nats: float,
) -> None:
    """Enter the best hypothesis, whose fit is the last one, in the trains, and subtract it."""
    best = choice.state[BEST]
    members = choice.members[best, : choice.sizes[best]]
    mixed, piece = 0, fit.piece
    for code in members:
        unit, at = code >> GRID_BITS, (code & GRID_MASK) + low - REACH * STEPS
        rows, place = trains.rows[unit], trains.counts[unit]
        while place and rows[place - 1, GRID] > at:
            copy(rows[place], rows[place - 1])
            place -= 1
        trains.counts[unit] += 1
        row = rows[place]
        row[GRID], row[FIXED] = at, 0
        unit_nats, shape_nats = margins(bank, choice, code, tolerance)
        row[MARGIN_NATS] = max(min(unit_nats, most_nats), 1e-6)
        row[SHAPE_NATS] = min(shape_nats, most_nats)
        centre = (code & GRID_MASK) // STEPS + bank.waves.shape[2] // 2
        row[LEFT_OVER] = 0
        for channel in range(residual.shape[0]):
            part = fit.left[channel, centre - piece : centre + piece]
            row[LEFT_OVER] += dot(part, part) / (2 * fit.freedom)
        for mode in range(MAX_MODES):
            row[MIX + mode] = fit.mix[mixed + mode] if mode < bank.modes[unit] else 0.0
        mixed += bank.modes[unit]
        add_firing(residual, bank, unit, row, -1.0)


@kernel
def _fit_best(bank: Bank, fit: Fit, choice: Choice) -> float:
    """Fit the best hypothesis. Return by how many deviations its worst piece exceeds the noise."""
    best = choice.state[BEST]
    negative_log_likelihood(
        bank, fit, choice.members[best, : choice.sizes[best]], choice.state[SAMPLES]
    )
    piece, most = fit.piece, 0.0
    first = REACH + bank.waves.shape[2] // 2 - piece // 2
    for start in range(first, first + choice.state[POINTS] // STEPS, piece // 2):
        energy = 0.0
        for channel in range(fit.left.shape[0]):
            part = fit.left[channel, start : start + piece]
            energy += dot(part, part)
        most = max(most, energy)
    return float((most - fit.freedom) / math.sqrt(2 * fit.freedom))


@kernel
def _is_tangled(choice: Choice, best: int, excess: float) -> bool:
    """Tell whether a wider search might do better: in an overlap, something is amiss."""
    members = choice.members[best, : choice.sizes[best]]
    amiss = excess > WELL_FITTED
    for code in members:
        amiss |= choice.prior[code >> GRID_BITS, (code & GRID_MASK) - REACH * STEPS] > UNDUE_NATS
    return members.size >= TANGLE or (amiss and members.size > 1)


@kernel
def sweep(
    residual: Samples,
    unknown: Samples,
    bank: Bank,
    trains: Trains,
    windows: Indices,
    levels: Samples,
    fit: Fit,
    choice: Choice,
    beam: Beam,
    wide: Beam,
    refractory: int,
    tolerance: int,
    settled_nats: float,
) -> None:
    """Choose anew the firings of each window, given as its first and last sample.

    `residual` lacks every firing of `trains`, before and after. `levels` is each window's noise
    variance, and `unknown` what each sample has beyond that, as a multiple of it. `refractory` and
    `tolerance`, within which two firings are one, are grid points.
    A window that fits well, with every margin above `settled_nats`, is only fitted again.
    One that `beam` leaves tangled is searched again with `wide`.
    """
    length = bank.waves.shape[2]
    for w in range(windows.shape[0]):
        first, last = windows[w, 0], windows[w, 1]
        low, points = first * STEPS, (last - first) * STEPS
        origin, samples = first - REACH - length // 2, last - first + length + MARGIN
        size, least = _free(residual, bank, trains, low, low + points, beam.child)
        for channel in range(residual.shape[0]):
            copy(fit.signal[channel, :samples], residual[channel, origin:])
        _set_noise(bank, trains, fit.noise[:samples], unknown, origin, levels[w])
        _set_prior(bank, trains, choice.prior, low, points, w / windows.shape[0], refractory)
        choice.state[COUNT], choice.state[BEST] = 0, 0
        choice.state[POINTS], choice.state[SAMPLES] = points, samples
        evaluate(bank, fit, choice, beam.child[:0])
        evaluate(bank, fit, choice, beam.child[:size])
        if least <= settled_nats or _fit_best(bank, fit, choice) > WELL_FITTED:
            best = choose(bank, fit, choice, beam)
            excess = _fit_best(bank, fit, choice)
            if wide.scores.size > beam.scores.size and _is_tangled(choice, best, excess):
                choose(bank, fit, choice, wide)
                _fit_best(bank, fit, choice)
            least = FORBIDDEN
        _keep(residual, bank, trains, fit, choice, low, tolerance, least)
