"""One pass over a block of signal in one zone: each window frees its firings and chooses again."""

import math
from typing import NamedTuple

import numpy as np

from ....model import Floats, Indices
from ...waveforms.interpolation import REACH
from .bank import MAX_MODES, Bank
from .beam import GRID_BITS, GRID_MASK, MAX_MEMBERS, Beam
from .choice import (
    BEST,
    COUNT,
    FORBIDDEN,
    POINTS,
    SAMPLES,
    Choice,
    best_of,
    choose,
    evaluate,
    margins,
    set_gains,
)
from .compiled import kernel
from .correlation import MARGIN, STEPS
from .likelihood import Fit, begin, negative_log_likelihood
from .loops import copy, sum_of
from .references import by_reference
from .trains import (
    COLUMNS,
    FIXED,
    GRID,
    LEFT_OVER,
    MARGIN_NATS,
    MIX,
    SHAPE_NATS,
    TRIED,
    Residual,
    Trains,
    rows_before,
    set_prior,
    subtract,
)

WELL_FITTED = 3.0  # standard deviations of a piece's energy, above the noise's
TANGLE = 5  # potentials in one window, which a narrow beam often gets wrong
UNDUE_NATS = 9.0  # the prior cost of a firing that its train does not expect
LEAST_VARIANCE = np.float32(0.01)  # whatever rounding does to the sum of the variances
WIDENING = 4  # times the last beam's width


class Rules(NamedTuple):
    """How a pass searches. See `Effort`; the two times are in grid points."""

    beam: int
    wide_beam: int
    settled_nats: float
    faint: float  # the energy, over the noise's variance, below which no wide beam is spent on one
    refractory: int
    tolerance: int  # within which two firings are one


@by_reference
class Freed(NamedTuple):
    """The firings that a window held."""

    members: Indices
    rows: Floats


def new_freed() -> Freed:
    return Freed(np.zeros(MAX_MEMBERS, np.int32), np.zeros((MAX_MEMBERS, COLUMNS)))


@kernel
def _has_home_firing(bank: Bank, trains: Trains, low: int, high: int) -> bool:
    for id_ in bank.ids[: bank.homes]:
        first = rows_before(trains, id_, low)
        if first < trains.counts[id_] and trains.rows[id_, first, GRID] < high:
            return True
    return False


@kernel
def _free(residual: Residual, bank: Bank, trains: Trains, low: int, high: int, freed: Freed) -> int:
    """Take out the firings between two grid points, and return their count."""
    size = 0
    for unit in range(bank.ids.size):
        id_ = bank.ids[unit]
        rows, i = trains.rows[id_], rows_before(trains, id_, low)
        while i < trains.counts[id_] and rows[i, GRID] < high and size < MAX_MEMBERS:
            if rows[i, FIXED]:
                i += 1
                continue
            subtract(residual, bank, unit, rows[i], -1.0)
            freed.members[size] = unit << GRID_BITS | int(rows[i, GRID]) - low
            copy(freed.rows[size], rows[i])
            size += 1
            trains.counts[id_] -= 1
            for later in range(i, trains.counts[id_]):
                copy(rows[later], rows[later + 1])
    return size


@kernel
def _load(residual: Residual, bank: Bank, fit: Fit, origin: int, samples: int) -> None:
    for channel in range(fit.channels):
        values = residual.values[bank.channels[channel], origin:]
        variance = residual.variance[bank.channels[channel], origin:]
        for i in range(samples):
            fit.signal[i * fit.channels + channel] = values[i]
            fit.noise[i * fit.channels + channel] = max(variance[i], LEAST_VARIANCE)
    begin(fit, samples)


@kernel
def _excess(bank: Bank, fit: Fit, points: int) -> float:
    """Return by how many deviations the worst piece of the last fit exceeds the noise."""
    piece, most = fit.piece, 0.0
    first = REACH + bank.waves.shape[2] // 2 - piece // 2
    for start in range(first, first + points // STEPS, piece // 2):
        most = max(most, sum_of(fit.power, start * fit.channels, (start + piece) * fit.channels))
    return float((most - fit.freedom) / math.sqrt(2 * fit.freedom))


@kernel
def _fit_best(bank: Bank, fit: Fit, choice: Choice) -> float:
    """Fit the best hypothesis, and return its `_excess`."""
    negative_log_likelihood(bank, fit, best_of(choice), choice.state[SAMPLES], True)
    return _excess(bank, fit, choice.state[POINTS])


@kernel
def _index_in(members: Indices, code: int, tolerance: int) -> int:
    """Return which of the members is the same firing, or -1."""
    for i in range(members.size):
        if members[i] >> GRID_BITS == code >> GRID_BITS and abs(members[i] - code) <= tolerance:
            return i
    return -1


@kernel
def _are_among(bank: Bank, members: Indices, others: Indices, faint: float, tolerance: int) -> bool:
    """Tell whether each member with more energy than `faint` is also one of the others."""
    same = True
    for code in members:
        same &= bank.energy[code >> GRID_BITS] < faint or _index_in(others, code, tolerance) >= 0
    return same


@kernel
def _left_over(bank: Bank, fit: Fit, code: int) -> float:
    """Return the power that is left around a member on its channels, over that expected."""
    centre = REACH + (code & GRID_MASK) // STEPS + bank.waves.shape[2] // 2
    energy, channels = 0.0, 0
    for channel in range(fit.channels):
        if bank.support[code >> GRID_BITS, channel, 1]:
            channels += 1
            for i in range(centre - fit.piece, centre + fit.piece):
                energy += fit.power[i * fit.channels + channel]
    return float(energy * fit.channels / (2 * fit.freedom * max(channels, 1)))


@kernel
def _keep(
    residual: Residual,
    bank: Bank,
    trains: Trains,
    fit: Fit,
    choice: Choice,
    freed: Freed,
    size: int,
    low: int,
    tolerance: int,
    most_nats: float,
    tried: float,
) -> None:
    """Enter the best hypothesis, whose fit is the last one, in the trains, and subtract it.

    A unit from the zone's edge has rivals that are not here, so it gains no margin.
    """
    mixed = 0
    for code in best_of(choice):
        unit, at = code >> GRID_BITS, (code & GRID_MASK) + low
        rows, place = trains.rows[bank.ids[unit]], trains.counts[bank.ids[unit]]
        while place and rows[place - 1, GRID] > at:
            copy(rows[place], rows[place - 1])
            place -= 1
        trains.counts[bank.ids[unit]] += 1
        row = rows[place]
        row[MARGIN_NATS], row[SHAPE_NATS], row[TRIED] = most_nats, most_nats, tried
        if unit >= bank.homes:
            row[TRIED] = 0
            before = _index_in(freed.members[:size], code, tolerance)
            if before >= 0:
                copy(row, freed.rows[before])
        unit_nats, shape_nats = margins(bank, choice, code, tolerance)
        row[GRID], row[FIXED], row[LEFT_OVER] = at, 0, _left_over(bank, fit, code)
        row[MARGIN_NATS] = max(min(unit_nats, row[MARGIN_NATS]), 1e-6)
        row[SHAPE_NATS] = min(shape_nats, row[SHAPE_NATS])
        for mode in range(MAX_MODES):
            row[MIX + mode] = fit.mix[mixed + mode] if mode < bank.modes[unit] else 0.0
        mixed += bank.modes[unit]
        subtract(residual, bank, unit, row, 1.0)


@kernel
def _is_tangled(bank: Bank, choice: Choice, faint: float, excess: float) -> bool:
    """Tell whether a wider search might do better: in an overlap, something is amiss."""
    clear, amiss = 0, excess > WELL_FITTED
    for code in best_of(choice):
        if bank.energy[code >> GRID_BITS] >= faint:
            clear += 1
            amiss |= choice.prior[code >> GRID_BITS, code & GRID_MASK] > UNDUE_NATS
    return clear >= TANGLE or (amiss and clear > 0 and best_of(choice).size > 1)


@kernel
def _search_widening(
    bank: Bank, fit: Fit, choice: Choice, beam: Beam, rules: Rules, held: Indices, tried: float
) -> float:
    """Search with ever wider beams while the window stays tangled, and fit the best hypothesis.

    Widths up to `tried` have already led to `held`. Return the like for the best hypothesis.
    """
    noise, width = set_gains(bank, fit, choice), rules.beam
    while True:
        choose(bank, fit, choice, beam, width, noise)
        excess = _fit_best(bank, fit, choice)
        best, faint = best_of(choice), rules.faint * noise
        same = _are_among(bank, best, held, faint, rules.tolerance)
        tried = max(tried * (same and _are_among(bank, held, best, faint, rules.tolerance)), width)
        width = min(WIDENING * int(tried), rules.wide_beam)
        if width <= tried or not _is_tangled(bank, choice, faint, excess):
            return tried


@kernel
def sweep(
    residual: Residual,
    bank: Bank,
    trains: Trains,
    windows: Indices,
    fit: Fit,
    choice: Choice,
    beam: Beam,
    freed: Freed,
    rules: Rules,
) -> None:
    """Choose anew the firings of each window, given as its first and last sample.

    A window that fits well, with every margin above `rules.settled_nats`, is only fitted again.
    """
    length, hasty = bank.waves.shape[2], rules.settled_nats < FORBIDDEN
    for w in range(windows.shape[0]):
        first, last, share = windows[w, 0], windows[w, 1], w / windows.shape[0]
        low, points = first * STEPS, (last - first) * STEPS
        origin, samples = first - REACH - length // 2, last - first + length + MARGIN
        if hasty and not _has_home_firing(bank, trains, low, low + points):
            _load(residual, bank, fit, origin, samples)
            if _excess(bank, fit, points) <= WELL_FITTED:
                continue
        size = _free(residual, bank, trains, low, low + points, freed)
        held, least, tried = freed.members[:size], FORBIDDEN, FORBIDDEN * (size > 0)
        for i in range(size):
            if held[i] >> GRID_BITS < bank.homes:
                least = min(least, freed.rows[i, SHAPE_NATS] * (freed.rows[i, TRIED] > 0))
            tried = min(tried, freed.rows[i, TRIED])
        _load(residual, bank, fit, origin, samples)
        for unit in range(bank.ids.size):
            prior = choice.prior[unit]
            set_prior(trains, bank.ids[unit], prior, low, points, share, rules.refractory)
        choice.state[COUNT], choice.state[BEST] = 0, 0
        choice.state[POINTS], choice.state[SAMPLES] = points, samples
        evaluate(bank, fit, choice, held[:0])
        evaluate(bank, fit, choice, held)
        if least <= rules.settled_nats or _fit_best(bank, fit, choice) > WELL_FITTED:
            least, tried = FORBIDDEN, _search_widening(bank, fit, choice, beam, rules, held, tried)
        tried = max(tried, 1)
        _keep(residual, bank, trains, fit, choice, freed, size, low, rules.tolerance, least, tried)
