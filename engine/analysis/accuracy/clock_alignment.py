"""The offset and drift between two recordings' clocks, from a waveform that both recorded."""

from dataclasses import replace

import numpy as np
from scipy.signal import find_peaks, oaconvolve

from ...model import Channel, Firings, MuaptError, Times
from .comparison import MAX_LAG_S
from .two_source import MIN_DRIFT_SPAN_S, ClockOffset, TwoSource, two_source

RATE_HZ = 2000.0  # at which the waveforms are compared; a peak is placed between its samples
BLOCK = 20_000  # samples at that rate, read at a time
PIECE_S = 1.0  # short enough that drift does not blur a match
PIECES = 12
MIN_CORRELATION = 0.6
MAX_SECOND_PEAK = 0.95  # of the best match; a second one this good means that the waveform repeats
MAX_DRIFT = 0.001  # far more than two quartz clocks differ by


def two_source_by_reference(a: Firings, b: Firings, in_a: Channel, in_b: Channel) -> TwoSource:
    """Return the two-source test, with the clocks aligned by a channel of each recording.

    If the shared waveform is too brief to show the drift, the common units give it.
    """
    times_s, leads_s = _matching_pieces(in_a, in_b).T
    middle_s = float(np.median(times_s))
    clock = ClockOffset(float(np.median(leads_s)))
    if np.ptp(times_s) >= MIN_DRIFT_SPAN_S:
        drift, offset_s = np.polyfit(times_s, leads_s, 1)
        clock = ClockOffset(float(offset_s), float(drift))
    elif (own := two_source(a, b)) and abs(own.clock.lead_s(middle_s) - clock.offset_s) < MAX_LAG_S:
        clock = replace(own.clock, offset_s=clock.offset_s - own.clock.drift * middle_s)
    found = two_source(a, b, clock)
    assert found is not None
    return found


def _matching_pieces(a: Channel, b: Channel) -> Times:
    """Return rows of A's time and B's lead, for the pieces of A that agree on where they lie."""
    wave_a, wave_b = _resampled(a), _resampled(b)
    size = min(round(PIECE_S * RATE_HZ), wave_a.size // 2, wave_b.size // 2)
    found = []
    if size > 2:
        norms_a, norms_b = _window_norms(wave_a, size), _window_norms(wave_b, size)
        for part in np.array_split(np.arange(norms_a.size), min(PIECES, norms_a.size)):
            start = int(part[norms_a[part].argmax()])
            place = _best_position(wave_a[start : start + size], wave_b, norms_b)
            if place is not None:
                lead_s = (place - start) / RATE_HZ + b.start_s - a.start_s
                found.append((a.start_s + (start + size / 2) / RATE_HZ, lead_s))
    if found:
        rows = np.array(found)
        apart_s, differ_s = np.abs(rows[:, None] - rows).transpose(2, 0, 1)
        agree = differ_s <= 2 / RATE_HZ + MAX_DRIFT * apart_s
        kept: Times = rows[agree[agree.sum(axis=1).argmax()]]
        if 2 * len(kept) > len(rows):
            return kept
    raise MuaptError(
        f"A's {a.name} and B's {b.name} share no waveform that matches at one time only. "
        "Name other channels, or align by the common units with --two-electrodes alone."
    )


def _best_position(piece: Times, wave: Times, norms: Times) -> float | None:
    """Return the one sample at which a piece lies in a wave, with either sign, if there is one."""
    piece = piece - piece.mean()
    scale = np.linalg.norm(piece) * np.maximum(norms, 0.01 * norms.max())
    if not scale.all():
        return None
    fit = np.abs(oaconvolve(wave, piece[::-1], "valid")) / scale
    peaks, _ = find_peaks(fit, height=max(MIN_CORRELATION, MAX_SECOND_PEAK * fit.max()))
    if peaks.size != 1:
        return None
    before, top, after = fit[peaks[0] - 1 : peaks[0] + 2]
    return float(peaks[0] + (before - after) / (2 * min(before - 2 * top + after, -1e-12)))


def _window_norms(wave: Times, size: int) -> Times:
    """Return the norm of each stretch of `size` samples, less its mean."""
    sums, squares = (np.cumsum(np.r_[0, each]) for each in (wave, wave**2))
    energy = squares[size:] - squares[:-size] - (sums[size:] - sums[:-size]) ** 2 / size
    return np.asarray(np.sqrt(np.maximum(energy, 0)))


def _resampled(channel: Channel) -> Times:
    """Return the mean over each step of the common rate."""
    step = channel.rate_hz / RATE_HZ
    count, blocks = int(channel.samples / step), [np.zeros(0)]
    for first in range(0, count, BLOCK):
        edges = (np.arange(first, min(first + BLOCK, count) + 1) - 0.5) * step + 0.5
        start = max(int(edges[0]), 0)
        values = np.nan_to_num(channel.read(start, int(edges[-1]) + 1), posinf=0, neginf=0)
        sums = np.cumsum(np.r_[0, values], dtype=np.float64)
        blocks.append(np.diff(np.interp(edges - start, np.arange(sums.size), sums)) / step)
    return np.concatenate(blocks)
