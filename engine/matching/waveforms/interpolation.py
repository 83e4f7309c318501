"""Reading and placing waveforms between samples, by windowed-sinc interpolation."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...model import Floats, Samples

REACH = 6  # samples on each side: the error stays under 1% up to 0.7 of Nyquist
BATCH = 64  # waves of up to four channels that are shifted together: few enough for the cache


def sinc_taps(fraction: ArrayLike) -> Samples:
    """Return weights of the samples 1 - REACH to REACH, for the value at `fraction` (0 to 1)."""
    distance = np.arange(1 - REACH, REACH + 1) - np.asarray(fraction, float)[..., None]
    taps = np.sinc(distance) * np.cos(np.pi * distance / (2 * REACH)) ** 2
    return np.asarray(taps / taps.sum(axis=-1, keepdims=True), dtype=np.float32)


def cut(signal: Samples, centres: ArrayLike, half: int) -> Samples:
    """Return the waveforms around fractional samples, by (centre, channel, sample).

    What lies outside the signal reads as zero.
    """
    centres = np.atleast_1d(np.asarray(centres, float))
    whole = np.floor(centres).astype(int)
    places = whole[:, None] + np.arange(1 - REACH - half, REACH + half + 1)
    wide = signal.take(places, axis=1, mode="clip")
    wide *= (places >= 0) & (places < signal.shape[1])
    return _between(wide.swapaxes(0, 1), centres - whole)


def _between(waves: Samples, fractions: Floats) -> Samples:
    """Read each of (wave, channel, sample) at its own fraction, losing REACH samples a side."""
    taps, length = sinc_taps(fractions), waves.shape[2] - 2 * REACH + 1
    if len(waves) < len(taps):  # one wave at many fractions is one product of matrices
        shifted = np.stack([waves[0, :, tap : tap + length] for tap in range(2 * REACH)])
        return np.tensordot(taps, shifted, 1)
    total: Samples = waves[..., :length] * taps[:, None, None, 0]
    for tap in range(1, 2 * REACH):
        total += waves[..., tap : tap + length] * taps[:, None, None, tap]
    return total


def delayed(wave: Samples, delays: ArrayLike) -> Samples:
    """Return copies of a wave of odd length, each later by a fractional number of samples."""
    half = wave.shape[1] // 2
    return cut(wave, half - np.asarray(delays, float), half)


def place(signal: Samples, wave: Samples, centres: ArrayLike, gain: float = 1.0) -> None:
    """Add a wave into the signal, with its middle at each fractional sample.

    `wave` is by (channel, sample), or by (centre, channel, sample) if each centre has its own.
    """
    centres = np.atleast_1d(np.asarray(centres, float))
    whole = np.ceil(centres).astype(int)
    length = wave.shape[-1]
    padded = np.zeros((*wave.shape[:-1], length + 2 * REACH - 1), np.float32)
    padded[..., REACH - 1 : -REACH] = wave * np.float32(gain)
    copies = _between(padded.reshape(-1, *padded.shape[-2:]), whole - centres)
    for start, copy in zip((whole - length // 2).tolist(), copies, strict=True):
        _add(signal, copy, start)


def place_each(placements: Sequence[tuple[Samples, Samples, float]]) -> None:
    """Do as `place` for each (signal, wave, centre), at far less cost for each of many waves."""
    reaching = [
        (signal, wave, centre)
        for signal, wave, centre in placements
        if -wave.shape[1] / 2 - 1 < centre < signal.shape[1] + wave.shape[1] / 2
    ]
    step = math.ceil(BATCH / math.ceil(len(reaching[0][1]) / 4)) if reaching else BATCH
    for first in range(0, len(reaching), step):
        signals, waves, centres = zip(*reaching[first : first + step], strict=True)
        longest = max(wave.shape[1] for wave in waves)
        padded = np.zeros((len(waves), len(waves[0]), longest + 2 * REACH - 1), np.float32)
        for row, wave in zip(padded, waves, strict=True):
            row[:, REACH - 1 : REACH - 1 + wave.shape[1]] = wave
        whole = np.ceil(centres).astype(int)
        copies = _between(padded, whole - np.array(centres, float))
        for signal, wave, middle, copy in zip(signals, waves, whole.tolist(), copies, strict=True):
            _add(signal, copy[:, : wave.shape[1]], middle - wave.shape[1] // 2)


def _add(signal: Samples, wave: Samples, start: int) -> None:
    first, last = max(start, 0), min(start + wave.shape[1], signal.shape[1])
    if first < last:
        signal[:, first:last] += wave[:, first - start : last - start]


def centred(wave: Samples, half: int) -> Samples:
    """Return waves of odd length, padded or cropped to `half` samples on each side."""
    spare = wave.shape[-1] // 2 - half
    if spare >= 0:
        return wave[..., spare : wave.shape[-1] - spare]
    return np.pad(wave, [(0, 0)] * (wave.ndim - 1) + [(-spare, -spare)])
