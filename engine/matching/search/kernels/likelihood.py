"""How likely a window is, given a hypothesis.

A firing is its template plus a Gaussian mix of the ways in which that unit varies: time, gain and
jitter. The mix is integrated out. What remains is noise with heavy tails, and more of it under a
large potential. So a large unit's own variation does not pass for a small unit.
"""

import math
from typing import NamedTuple

import numpy as np

from ....model import Floats, Indices, Samples
from ...waveforms.interpolation import REACH
from .bank import MAX_MODES, MISFIT, Bank, part_place
from .beam import GRID_BITS, GRID_MASK, MAX_MEMBERS
from .compiled import kernel
from .correlation import STEPS
from .lanes import LANES, each, exponent, load, mantissa, product, store, total
from .loops import add_scaled, padded, sum_of
from .references import by_reference

ROWS = MAX_MEMBERS * MAX_MODES + LANES  # of the normal equations, with room to spill over


@by_reference
class Fit(NamedTuple):
    """A window as flat waves, and the scratch space to fit it.

    Grid point 0 starts a template at sample `REACH`.
    """

    signal: Samples
    noise: Samples  # the variance of each value, whatever the hypothesis
    empty: Floats  # by piece: the cost of all before it, if nothing fires
    left: Samples  # what the last fit left of the signal
    weight: Samples  # one over its variance
    power: Samples  # left² × weight
    gram: Samples
    mix: Floats  # of the last fit: member by member, mode by mode
    channels: int
    piece: int  # samples that share one variance of the noise
    freedom: float  # independent values in a piece
    tails: float  # degrees of freedom of that variance


def new_fit(channels: int, samples: int, piece: int, share: float, tails: float) -> Fit:
    """`share` is that of the values which are independent."""
    signal, noise, left, weight, power = (padded(channels * (samples + piece)) for _ in range(5))
    noise.base[:] = 1  # type: ignore[index]
    empty, freedom = np.zeros(samples // piece + 2), float(piece * channels * share)
    gram, mix = padded(ROWS, ROWS), np.zeros(ROWS)
    return Fit(
        signal, noise, empty, left, weight, power, gram, mix, channels, piece, freedom, float(tails)
    )


@kernel
def begin(fit: Fit, length: int) -> None:
    """Work out `empty`, `left` and `power` for a new `signal` and `noise` of so many samples."""
    size, step = length * fit.channels, fit.piece * fit.channels
    for i in range(0, size, LANES):
        value, weight = load(fit.signal, i), each(1) / load(fit.noise, i)
        store(fit.left, i, value)
        store(fit.weight, i, weight)
        store(fit.power, i, value * value * weight)
    for piece in range((size + step - 1) // step):
        energy = sum_of(fit.power, piece * step, min(piece * step + step, size))
        cost = 0.5 * (fit.tails + fit.freedom) * math.log(1 + energy / fit.tails)
        fit.empty[piece + 1] = fit.empty[piece] + cost


@kernel
def _place(bank: Bank, code: int) -> tuple[int, int, int]:
    """Return where a member's wave begins in `parts`, and its bounds in the flat window."""
    unit, at, channels = code >> GRID_BITS, code & GRID_MASK, bank.channels.size
    start = REACH + at // STEPS
    low, high = start + bank.extent[unit, 0], start + bank.extent[unit, 1]
    return part_place(bank.parts, unit, at % STEPS, 0), low * channels, high * channels


@kernel
def _subtract_templates(bank: Bank, fit: Fit, members: Indices, start: int, stop: int) -> float:
    """Set `left` and `weight` in a range. Return Σ log(variance / that of the noise alone)."""
    for i in range(start, stop + LANES, LANES):
        store(fit.left, i, load(fit.signal, i))
        store(fit.weight, i, load(fit.noise, i))
    for code in members:
        wave, low, high = _place(bank, code)
        misfit = (2 * (code >> GRID_BITS) + MISFIT) * bank.variances.shape[2]
        add_scaled(fit.left, low, bank.parts, wave, high - low, np.float32(-1))
        add_scaled(fit.weight, low, bank.variances, misfit, high - low, np.float32(1))
    ratios, doublings = each(1), each(0)
    for i in range(start, stop + LANES, LANES):
        weight = each(1) / load(fit.weight, i)
        store(fit.weight, i, weight)
        ratios *= weight * load(fit.noise, i)
        doublings += exponent(ratios)
        ratios = mantissa(ratios)
    return float(-math.log(2) * total(doublings) - math.log(product(ratios)))


@kernel
def _add_products(
    fit: Fit, parts: Samples, a: int, b: int, low: int, high: int, row: int, column: int
) -> None:
    """Add to `gram` the weighted products of three modes from a on with three from b on."""
    stride, weight, gram = parts.shape[3], fit.weight, fit.gram
    s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = each(0)
    for i in range(0, high - low, LANES):
        w = load(weight, low + i)
        a0, a1 = w * load(parts, a + i), w * load(parts, a + stride + i)
        a2 = w * load(parts, a + 2 * stride + i)
        other = load(parts, b + i)
        s00, s10, s20 = s00 + a0 * other, s10 + a1 * other, s20 + a2 * other
        other = load(parts, b + stride + i)
        s01, s11, s21 = s01 + a0 * other, s11 + a1 * other, s21 + a2 * other
        other = load(parts, b + 2 * stride + i)
        s02, s12, s22 = s02 + a0 * other, s12 + a1 * other, s22 + a2 * other
    for i, sums in enumerate(((s00, s01, s02), (s10, s11, s12), (s20, s21, s22))):
        gram[row + i, column] += total(sums[0])
        gram[row + i, column + 1] += total(sums[1])
        gram[row + i, column + 2] += total(sums[2])


@kernel
def _normal_equations(bank: Bank, fit: Fit, members: Indices) -> int:
    """Fill the upper half of `gram`, with the right side as one more column. Return its size."""
    size, stride = 0, bank.parts.shape[3]
    for code in members:
        size += bank.modes[code >> GRID_BITS]
    for row in range(size + 2):
        for column in range(row // LANES * LANES, size + 3, LANES):
            store(fit.gram, row * ROWS + column, each(0))
        fit.gram[row, row] = 1
    row = 0
    for index in range(members.size):
        wave, low, high = _place(bank, members[index])
        modes, column = bank.modes[members[index] >> GRID_BITS], row
        for other in members[index:]:
            theirs, first, last = _place(bank, other)
            count, start, stop = bank.modes[other >> GRID_BITS], max(low, first), min(high, last)
            for i in range(0, modes * (start < stop), 3):
                for j in range(i * (column == row), count, 3):
                    a = wave + (1 + i) * stride + start - low
                    b = theirs + (1 + j) * stride + start - first
                    _add_products(fit, bank.parts, a, b, start, stop, row + i, column + j)
            column += count
        for mode in range(0, modes, 3):
            a, s0, s1, s2 = wave + (1 + mode) * stride, each(0), each(0), each(0)
            for i in range(0, high - low, LANES):
                left = load(fit.left, low + i) * load(fit.weight, low + i)
                s0 += left * load(bank.parts, a + i)
                s1 += left * load(bank.parts, a + stride + i)
                s2 += left * load(bank.parts, a + 2 * stride + i)
            for i, sums in enumerate((s0, s1, s2)):
                fit.gram[row + mode + i, size] += total(sums)
        row += modes
    return size


@kernel
def solve(gram: Samples, size: int, solution: Floats) -> float:
    """Solve the equations that `_normal_equations` lays out. Return half the log determinant."""
    determinant, width = 1.0, gram.shape[1]
    for j in range(size):
        gram[j, j] = max(gram[j, j], np.float32(1))
        determinant *= gram[j, j]
        inverse = np.float32(1) / gram[j, j]
        for i in range(j + 1, size):
            first, share = i // LANES * LANES, -gram[j, i] * inverse
            add_scaled(gram, i * width + first, gram, j * width + first, size + 1 - first, share)
    for i in range(size - 1, -1, -1):
        rest = float(gram[i, size])
        for k in range(i + 1, size):
            rest -= gram[i, k] * solution[k]
        solution[i] = rest / gram[i, i]
    return 0.5 * math.log(determinant)


@kernel
def negative_log_likelihood(
    bank: Bank, fit: Fit, members: Indices, length: int, whole: bool
) -> float:
    """Return minus the log likelihood of the first `length` samples, up to a constant.

    cost = Σ log(variance)·share / 2 + log det(I + MMᵀ) / 2 + |mix|² / 2
           + (tails + freedom) / 2 · Σ log(1 + energy left in a piece / tails)
    where the rows of M are the members' modes, each over the noise's standard deviation.
    Unless `whole`, the fit's arrays are set only in the pieces that the members touch.
    """
    size, step = length * fit.channels, fit.piece * fit.channels
    pieces = (size + step - 1) // step
    first, last = (0, pieces) if whole else (pieces, 0)
    for code in members:
        _, low, high = _place(bank, code)
        first, last = min(first, low // step), max(last, (high + step - 1) // step)
    if first >= last:
        return float(fit.empty[pieces])
    start, stop = first * step, min(last * step, size)
    cost = fit.empty[pieces] - fit.empty[last] + fit.empty[first]
    cost += 0.5 * fit.freedom / step * _subtract_templates(bank, fit, members, start, stop)
    cost += solve(fit.gram, _normal_equations(bank, fit, members), fit.mix)
    row, stride = 0, bank.parts.shape[3]
    for code in members:
        wave, low, high = _place(bank, code)
        for mode in range(bank.modes[code >> GRID_BITS]):
            mix = np.float32(fit.mix[row])
            add_scaled(fit.left, low, bank.parts, wave + (1 + mode) * stride, high - low, -mix)
            cost, row = cost + 0.5 * mix * mix, row + 1
    for i in range(start, stop, LANES):
        left = load(fit.left, i)
        store(fit.power, i, left * left * load(fit.weight, i))
    excess = 1.0
    for i in range(start, stop, step):
        excess *= 1 + sum_of(fit.power, i, min(i + step, stop)) / fit.tails
    return float(cost + 0.5 * (fit.tails + fit.freedom) * math.log(excess))
