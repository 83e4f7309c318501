"""How likely a window is, given a hypothesis.

A firing is its template plus a Gaussian mix of the ways in which that unit varies: time, gain and
jitter. The mix is integrated out. What remains is noise with heavy tails, and more of it under a
large potential. So a large unit's own variation does not pass for a small unit.
"""

import math
from typing import NamedTuple

import numpy as np

from ....model import Floats, Indices, Samples
from .beam import GRID_BITS, GRID_MASK, MAX_MEMBERS
from .compiled import add_scaled, copy, dot, kernel
from .correlation import STEPS

MAX_MODES = 6  # of variation; the first is always a shift in time
SHIFT_SD = 0.3  # samples: the prior of that shift, around the grid point


class Bank(NamedTuple):
    """The templates as the kernels need them. The noise has a variance of about 1."""

    waves: Samples  # (unit, channel, sample)
    shapes: Samples  # (unit, grid step, 1 + mode, channel, sample): the wave, then its modes
    modes: Indices  # how many each unit has
    support: Indices  # (unit, 2): the samples outside are zero
    energy: Samples
    misfit: Samples  # (unit, sample): the variance that its modes do not explain
    spread: Samples  # (unit, sample): all of its variance
    overlap: Samples  # see `correlation.overlaps`
    owner: Indices  # templates with one number here are shapes of one motor unit


class Fit(NamedTuple):
    """A window, and the scratch space to fit it. Grid point 0 starts a wave at sample 0."""

    signal: Samples  # (channel, sample)
    noise: Samples  # the variance of each sample, whatever the hypothesis
    left: Samples  # what the last fit left of the signal, times `weight`
    weight: Samples
    rows: Samples  # the weighted modes
    spans: Indices  # (row, 2)
    gram: Floats
    mix: Floats  # of the last fit: member by member, mode by mode
    piece: int  # samples that share one variance of the noise
    freedom: float  # independent values in a piece
    tails: float  # degrees of freedom of that variance


def new_fit(channels: int, samples: int, piece: int, freedom: float, tails: float) -> Fit:
    rows = MAX_MEMBERS * MAX_MODES
    signal = np.zeros((channels, samples), np.float32)
    return Fit(
        signal,
        signal[0].copy(),
        signal.copy(),
        signal[0].copy(),
        np.zeros((rows, channels, samples), np.float32),
        np.zeros((rows, 2), np.int64),
        np.zeros((rows, rows)),
        np.zeros(rows),
        int(piece),
        float(freedom),
        float(tails),
    )


@kernel
def _multiply(target: Samples, a: Samples, b: Samples) -> None:
    for i in range(target.size):
        target[i] = a[i] * b[i]


@kernel
def _subtract_templates(bank: Bank, fit: Fit, members: Indices, length: int) -> float:
    """Set `left` and `weight`, and return the cost of the variance that the members add."""
    weight = fit.weight[:length]
    channels = fit.signal.shape[0]
    copy(weight, fit.noise)
    for channel in range(channels):
        copy(fit.left[channel, :length], fit.signal[channel])
    for code in members:
        unit, at = code >> GRID_BITS, code & GRID_MASK
        first, last, start = bank.support[unit, 0], bank.support[unit, 1], at // STEPS
        add_scaled(weight[start + first : start + last], bank.misfit[unit, first:], np.float32(1))
        for channel in range(channels):
            wave = bank.shapes[unit, at % STEPS, 0, channel, first:]
            add_scaled(fit.left[channel, start + first : start + last], wave, np.float32(-1))
    cost = 0.0
    for start in range(0, length, 32):
        product = 1.0
        for variance in weight[start : start + 32]:
            product *= variance
        cost += math.log(product)
    for i in range(length):
        weight[i] = np.float32(1) / np.sqrt(weight[i])
    for channel in range(channels):
        _multiply(fit.left[channel, :length], fit.left[channel], weight)
    return float(0.5 * cost * fit.freedom / fit.piece)


@kernel
def _normal_equations(bank: Bank, fit: Fit, members: Indices) -> int:
    """Fill the lower half of `gram`, and `mix` with its right side. Return their size."""
    size = 0
    for code in members:
        unit, at = code >> GRID_BITS, code & GRID_MASK
        first = bank.support[unit, 0]
        low, high = at // STEPS + first, at // STEPS + bank.support[unit, 1]
        for mode in range(bank.modes[unit]):
            fit.spans[size, 0], fit.spans[size, 1] = low, high
            fit.mix[size] = 0.0
            for other in range(size + 1):
                fit.gram[size, other] = 1.0 if other == size else 0.0
            for channel in range(fit.signal.shape[0]):
                row = fit.rows[size, channel]
                shape = bank.shapes[unit, at % STEPS, 1 + mode, channel, first:]
                _multiply(row[low:high], shape, fit.weight[low:])
                fit.mix[size] += dot(row[low:high], fit.left[channel, low:])
                for other in range(size + 1):
                    a, b = max(low, fit.spans[other, 0]), min(high, fit.spans[other, 1])
                    if a < b:
                        fit.gram[size, other] += dot(row[a:b], fit.rows[other, channel, a:])
            size += 1
    return size


@kernel
def solve(gram: Floats, values: Floats, size: int) -> float:
    """Solve in place by Cholesky's method, and return half the log of the determinant."""
    product = 1.0
    for i in range(size):
        for j in range(i + 1):
            total = gram[i, j]
            for k in range(j):
                total -= gram[i, k] * gram[j, k]
            gram[i, j] = total / gram[j, j] if j < i else math.sqrt(max(total, 1.0))
        product *= gram[i, i]
        for k in range(i):
            values[i] -= gram[i, k] * values[k]
        values[i] /= gram[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            values[i] -= gram[k, i] * values[k]
        values[i] /= gram[i, i]
    return math.log(product)


@kernel
def negative_log_likelihood(bank: Bank, fit: Fit, members: Indices, length: int) -> float:
    """Return minus the log likelihood of the first `length` samples, up to a constant.

    cost = Σ log(variance)·freedom / (2·piece) + log det(I + MMᵀ) / 2 + |mix|² / 2
           + (tails + freedom) / 2 · Σ log(1 + energy left in a piece / tails)
    where the rows of M are the members' modes, each over the noise's standard deviation.
    """
    cost = _subtract_templates(bank, fit, members, length)
    size = _normal_equations(bank, fit, members)
    cost += solve(fit.gram, fit.mix, size)
    channels = fit.signal.shape[0]
    for row in range(size):
        cost += 0.5 * fit.mix[row] ** 2
        low, high = fit.spans[row, 0], fit.spans[row, 1]
        for channel in range(channels):
            part = fit.rows[row, channel, low:]
            add_scaled(fit.left[channel, low:high], part, np.float32(-fit.mix[row]))
    piece, freedom, tails = fit.piece, fit.freedom, fit.tails
    product = 1.0
    for start in range(0, length, piece):
        energy = 0.0
        for channel in range(channels):
            part = fit.left[channel, start : min(start + piece, length)]
            energy += dot(part, part)
        product *= 1 + energy / tails
    return float(cost + 0.5 * (tails + freedom) * math.log(product))
