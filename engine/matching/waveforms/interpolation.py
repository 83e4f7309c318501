"""Reading and placing waveforms between samples, by windowed-sinc interpolation."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ...model import Floats, Samples

REACH = 6  # samples on each side: the error stays under 1% up to 0.7 of Nyquist
BATCH = 64  # waves of up to four channels that are shifted together: few enough for the cache
FEW_CHANNELS = 4
CACHED_VALUES = 1 << 16  # that are interpolated together, for the same reason


def sinc_taps(fraction: ArrayLike) -> Samples:
    """Return weights of the samples 1 - REACH to REACH, for the value at `fraction` (0 to 1)."""
    distance = np.arange(1 - REACH, REACH + 1) - np.asarray(fraction, float)[..., None]
    taps = np.sinc(distance) * np.cos(np.pi * distance / (2 * REACH)) ** 2
    return np.asarray(taps / taps.sum(axis=-1, keepdims=True), dtype=np.float32)


def cut(signal: Samples, centres: ArrayLike, half: int) -> Samples:
    """Return the waveforms around fractional samples, by (centre, channel, sample).

    What lies outside the signal reads as zero.
    """
    return _between(*_around(signal, centres, half))


def cut_sums(signal: Samples, centres: ArrayLike, wave: Samples) -> tuple[Samples, Samples]:
    """Return the sum of the waveforms that `cut` gives, and the product of each with a wave.

    Both are linear, so no waveform needs to be interpolated.
    """
    length = wave.shape[1]
    wide, fractions = _around(signal, centres, length // 2)
    taps, flat = sinc_taps(fractions), wide.swapaxes(1, 2).reshape(len(wide), -1)
    by_tap = (taps.T @ flat).reshape(2 * REACH, -1, len(wave))
    total, shifted = np.zeros(wave.T.shape, np.float32), np.zeros_like(by_tap)
    for tap in range(2 * REACH):
        total += by_tap[tap, tap : tap + length]
        shifted[tap, tap : tap + length] = wave.T
    return total.T, (flat @ shifted.reshape(2 * REACH, -1).T * taps).sum(axis=1)


def _around(signal: Samples, centres: ArrayLike, half: int) -> tuple[Samples, Floats]:
    """Return the samples that `cut` needs, by (centre, channel, sample), and each fraction."""
    centres = np.atleast_1d(np.asarray(centres, float))
    whole, width = np.floor(centres).astype(int), 2 * (half + REACH)
    starts = whole + 1 - REACH - half
    if starts.size > 1 and starts.min() >= 0 and starts.max() + width <= signal.shape[1]:
        return sliding_window_view(signal, width, axis=1).swapaxes(0, 1)[starts], centres - whole
    places = starts[:, None] + np.arange(width)
    wide = signal.take(places, axis=1, mode="clip")
    wide *= (places >= 0) & (places < signal.shape[1])
    return wide.swapaxes(0, 1), centres - whole


def _between(waves: Samples, fractions: Floats) -> Samples:
    """Read each of (wave, channel, sample) at its own fraction, losing REACH samples a side."""
    taps, length = sinc_taps(fractions), waves.shape[2] - 2 * REACH + 1
    if len(waves) < len(taps):  # one wave at many fractions is one product of matrices
        shifted = np.stack([waves[0, :, tap : tap + length] for tap in range(2 * REACH)])
        return np.tensordot(taps, shifted, 1)
    # Laid end to end, a wave's channels are one long row, which numpy is far quicker to go through.
    rows = waves.reshape(len(waves), waves.shape[1] * waves.shape[2])
    total = np.empty(rows.shape, np.result_type(waves, taps))
    size, step = rows.shape[1] - 2 * REACH + 1, max(CACHED_VALUES // max(rows.shape[1], 1), 1)
    for first in range(0, len(rows), step):
        some, own, sums = (each[first : first + step] for each in (rows, taps, total[:, :size]))
        np.multiply(some[:, :size], own[:, :1], out=sums)
        for tap in range(1, 2 * REACH):
            sums += some[:, tap : tap + size] * own[:, tap, None]
    return np.ascontiguousarray(total.reshape(waves.shape)[..., :length])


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
    if wave.ndim == 2 and signal.strides[0] < signal.strides[1]:  # see `by_sample`
        shifted = np.stack([padded.T[tap : tap + length] for tap in range(2 * REACH)])
        copies = np.tensordot(sinc_taps(whole - centres), shifted, 1).swapaxes(1, 2)
    else:
        copies = _between(padded.reshape(-1, *padded.shape[-2:]), whole - centres)
    for start, copy in zip((whole - length // 2).tolist(), copies, strict=True):
        _add(signal, copy, start)


def by_sample(signal: Samples) -> Samples:
    """Return a signal with each sample's channels side by side in memory, if there are many.

    A potential is then one run of memory, which is several times quicker to `place`.
    """
    return np.asfortranarray(signal) if len(signal) > FEW_CHANNELS else signal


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
