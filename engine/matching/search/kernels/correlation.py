"""Correlations of templates with a signal, on a grid finer than the samples."""

import numpy as np

from ....model import Indices, Samples
from ...waveforms.interpolation import REACH, sinc_taps
from .compiled import kernel
from .lanes import LANES, each, load, load_one, store
from .loops import PADDING, padded

STEPS = 4  # grid points per sample
STEP_TAPS = 2 * sinc_taps(np.arange(STEPS) / STEPS)
MARGIN = 2 * REACH  # samples that interpolation needs beyond the times asked for
FORBIDDEN_OVERLAP = 1e12  # which no hypothesis can pay


def supports_of(waves: Samples) -> Indices:
    """Return for each (wave, channel) the first sample that is not zero, and one past the last."""
    used = waves != 0
    last = (waves.shape[-1] - used[..., ::-1].argmax(axis=-1)) * used.any(axis=-1)
    return np.stack([used.argmax(axis=-1), last], axis=-1)


def new_scratch(samples: int) -> Samples:
    """Return the scratch space that `correlate` needs for so many samples."""
    return padded(1 + STEPS, samples + MARGIN + PADDING)


@kernel
def slide(target: Samples, at: int, signal: Samples, start: int, count: int, taps: Samples) -> None:
    """Add to target[at + i] the product of the taps with the signal from start + i on.

    It runs on to the next multiple of four times the lanes.
    """
    for i in range(0, count, 4 * LANES):
        to = at + i
        a, b = load(target, to), load(target, to + LANES)
        c, d = load(target, to + 2 * LANES), load(target, to + 3 * LANES)
        for j in range(taps.size):
            tap, place = load_one(taps, j), start + i + j
            a += tap * load(signal, place)
            b += tap * load(signal, place + LANES)
            c += tap * load(signal, place + 2 * LANES)
            d += tap * load(signal, place + 3 * LANES)
        store(target, to, a)
        store(target, to + LANES, b)
        store(target, to + 2 * LANES, c)
        store(target, to + 3 * LANES, d)


@kernel
def correlate(
    signal: Samples,
    start: int,
    wave: Samples,
    support: Indices,
    count: int,
    out: Samples,
    scratch: Samples,
) -> None:
    """Set out[g] to twice the correlation with a wave that begins at start + REACH + g / STEPS.

    `count` samples of grid are filled. `signal` is `padded`, and `support` is by channel.
    """
    width = scratch.shape[1]
    for i in range(0, (1 + STEPS) * width, LANES):
        store(scratch, i, each(0))
    for channel in range(wave.shape[0]):
        first, last = support[channel, 0], support[channel, 1]
        if first < last:
            place = channel * signal.shape[1] + start + first
            slide(scratch, 0, signal, place, count + MARGIN, wave[channel, first:last])
    for step in range(STEPS):
        slide(scratch, (1 + step) * width, scratch, 1, count, STEP_TAPS[step])
    for i in range(count):
        for step in range(STEPS):
            out[i * STEPS + step] = scratch[1 + step, i]


def overlaps(waves: Samples, reach: int, refractory: int, owner: Indices) -> Samples:
    """Return twice the correlation of each pair, by (a, b, STEPS·reach + how much later b is).

    Two waves of one owner, within `refractory` samples, get `FORBIDDEN_OVERLAP`.
    """
    units, channels, length = waves.shape
    table = padded(units, units, STEPS * 2 * reach + 1)
    laid = padded(units, channels, 2 * reach + length + MARGIN + 1)
    laid[..., REACH + reach : REACH + reach + length] = waves
    fill_overlaps(laid, waves, supports_of(waves), table, new_scratch(2 * reach + 1))
    near = min(refractory, reach) * STEPS
    table[owner[:, None] == owner, reach * STEPS - near : reach * STEPS + near] = FORBIDDEN_OVERLAP
    return table


@kernel
def fill_overlaps(
    laid: Samples, waves: Samples, support: Indices, table: Samples, scratch: Samples
) -> None:
    """Correlate each pair once, and only at the lags at which the two meet on a channel."""
    last = table.shape[2] - 1
    reach = last // (2 * STEPS)
    for a in range(waves.shape[0]):
        for b in range(a + 1):
            low, high = reach, -reach
            for channel in range(waves.shape[1]):
                if support[a, channel, 1] and support[b, channel, 1]:
                    low = min(low, support[a, channel, 0] - support[b, channel, 1])
                    high = max(high, support[a, channel, 1] - support[b, channel, 0])
            low, high = max(low, -reach) + reach, min(high, reach) + reach
            if low < high:
                row = table[a, b, low * STEPS :]
                correlate(laid[a], low, waves[b], support[b], high - low, row, scratch)
                for lag in range(low * STEPS, high * STEPS * (a != b)):
                    table[b, a, last - lag] = table[a, b, lag]
