"""`interpolation.cut` and `place` for many waves on some of a signal's channels."""

import numpy as np

from ....model import Indices, Samples, Times
from ...waveforms.interpolation import REACH, sinc_taps
from .compiled import kernel
from .lanes import LANES, each, load, load_one, store
from .loops import padded


def cut_channels(signal: Samples, channels: Indices, centres: Times, half: int) -> Samples:
    """Return the waveforms around fractional samples, by (centre, channel, sample)."""
    whole = np.floor(centres).astype(np.int64)
    waves, scratch = padded(centres.size, channels.size, 2 * half + 1), padded(2 * (half + REACH))
    cut_into(signal, channels, whole - half, sinc_taps(centres - whole), waves, scratch)
    return waves


def place_channels(
    signal: Samples, channels: Indices, waves: Samples, centres: Times, gain: float
) -> None:
    """Add each of (centre, channel, sample) to the signal, with its middle at its centre."""
    whole, length = np.ceil(centres).astype(np.int64), waves.shape[2]
    taps = sinc_taps(whole - centres) * np.float32(gain)
    waves, scratch = np.ascontiguousarray(waves, np.float32), padded(2, length + 2 * REACH + LANES)
    add_into(signal, channels, whole - length // 2, taps, waves, scratch)


@kernel
def _interpolate(
    values: Samples, taps: Samples, wave: int, count: int, out: Samples, at: int
) -> None:
    for i in range(0, count, LANES):
        even = odd = each(0)
        for tap in range(0, 2 * REACH, 2):
            even += load_one(taps, 2 * REACH * wave + tap) * load(values, i + tap)
            odd += load_one(taps, 2 * REACH * wave + tap + 1) * load(values, i + tap + 1)
        store(out, at + i, even + odd)


@kernel
def cut_into(
    signal: Samples,
    channels: Indices,
    starts: Indices,
    taps: Samples,
    waves: Samples,
    scratch: Samples,
) -> None:
    length = waves.shape[2]
    for wave in range(starts.size):
        start = starts[wave] + 1 - REACH
        first, last = max(-start, 0), min(scratch.size, signal.shape[1] - start)
        for i in range(0, scratch.size, LANES):
            store(scratch, i, each(0))
        for channel in range(channels.size):
            if first < last:
                source, target = signal[channels[channel], start + first :], scratch[first:]
                for i in range(last - first):
                    target[i] = source[i]
            at = (wave * channels.size + channel) * length
            _interpolate(scratch, taps, wave, length, waves, at)


@kernel
def add_into(
    signal: Samples,
    channels: Indices,
    starts: Indices,
    taps: Samples,
    waves: Samples,
    scratch: Samples,
) -> None:
    length, inner = waves.shape[2], scratch[0, REACH - 1 :]
    for wave in range(starts.size):
        first, last = max(-starts[wave], 0), min(length, signal.shape[1] - starts[wave])
        for channel in range(channels.size * (first < last)):
            for i in range(length):
                inner[i] = waves[wave, channel, i]
            _interpolate(scratch[0], taps, wave, length, scratch, scratch.shape[1])
            target, source = signal[channels[channel], starts[wave] + first :], scratch[1, first:]
            for i in range(last - first):
                target[i] += source[i]
