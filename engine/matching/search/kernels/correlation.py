"""Correlations of templates with a signal, on a grid finer than the samples."""

import numpy as np

from ....model import Indices, Samples
from ...waveforms.interpolation import REACH, sinc_taps
from .compiled import add_scaled, fill, kernel

STEPS = 4  # grid points per sample
STEP_TAPS = sinc_taps(np.arange(STEPS) / STEPS)
MARGIN = 2 * REACH  # samples that interpolation needs beyond the times asked for


@kernel
def slide(target: Samples, signal: Samples, taps: Samples) -> None:
    """Add to target[i] the product of the taps with the signal from i on."""
    whole = taps.size // 4 * 4
    for j in range(0, whole, 4):
        a, b, c, d = taps[j], taps[j + 1], taps[j + 2], taps[j + 3]
        part = signal[j:]
        for i in range(target.size):
            target[i] += a * part[i] + b * part[i + 1] + c * part[i + 2] + d * part[i + 3]
    for j in range(whole, taps.size):
        add_scaled(target, signal[j:], taps[j])


@kernel
def correlate(
    signal: Samples, waves: Samples, support: Indices, count: int, out: Samples, scratch: Samples
) -> None:
    """Set out[k, g] to twice the correlation with wave k when it starts at REACH + g / STEPS.

    `count` samples of grid are filled. Only samples support[k, 0] to support[k, 1] of a wave
    count. `scratch` has two rows of at least count + MARGIN.
    """
    coarse, fine = scratch[0, : count + MARGIN], scratch[1, :count]
    for k in range(waves.shape[0]):
        first, last = support[k, 0], support[k, 1]
        fill(coarse, np.float32(0))
        for channel in range(waves.shape[1]):
            slide(coarse, signal[channel, first:], waves[k, channel, first:last])
        row = out[k]
        for step in range(STEPS):
            fill(fine, np.float32(0))
            slide(fine, coarse[1:], STEP_TAPS[step])
            for i in range(count):
                row[i * STEPS + step] = 2 * fine[i]


def overlaps(
    waves: Samples, support: Indices, reach: int, refractory: int, owner: Indices
) -> Samples:
    """Return twice the correlation of each pair, by (a, b, STEPS·reach + how much later b is).

    Two waves of one owner, within `refractory` samples, get a value that no hypothesis can pay.
    """
    units, channels, length = waves.shape
    table = np.empty((units, units, STEPS * 2 * reach), np.float32)
    padded = np.zeros((channels, 2 * reach + length + MARGIN), np.float32)
    scratch = np.empty((2, 2 * reach + MARGIN), np.float32)
    _fill_overlaps(waves, support, table, padded, scratch)
    near = min(refractory, reach) * STEPS
    table[owner[:, None] == owner, reach * STEPS - near : reach * STEPS + near] = 1e12
    return table


@kernel
def _fill_overlaps(
    waves: Samples, support: Indices, table: Samples, padded: Samples, scratch: Samples
) -> None:
    count = table.shape[2] // STEPS
    start = REACH + count // 2
    for a in range(waves.shape[0]):
        first, last = support[a, 0], support[a, 1]
        for channel in range(waves.shape[1]):
            fill(padded[channel], np.float32(0))
            target = padded[channel, start + first : start + last]
            add_scaled(target, waves[a, channel, first:last], np.float32(1))
        correlate(padded, waves, support, count, table[a], scratch)
