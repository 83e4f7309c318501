"""Reading the waveforms around given times from a recording, and no more of it than they need."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...conditioning.filters import read_filtered
from ...model import Band, Decomposition, Progress, Recording, Samples, Times, no_progress
from .interpolation import REACH, centred, cut
from .kept_residual import BLOCK_S, read_kept
from .residual import read_residual

LONGEST_READ_S = 4.0  # bounds the signal in memory
LONGEST_SKIP_S = 0.1  # to read through a gap this short costs less than a second read
LEAST_DENSE = 10  # times, most within a block of the next, for which whole blocks are worth reading


def read_waveforms(recording: Recording, band: Band, times_s: Times, half: int) -> Samples:
    """Return the filtered mV around each time, by (time, channel, 2·half + 1 samples)."""
    return _cut_around(recording, lambda *at: read_filtered(recording, band, *at), times_s, half)


def read_residuals(
    recording: Recording,
    decomposition: Decomposition,
    times_s: Times,
    half: int,
    progress: Progress = no_progress,
) -> Samples:
    """Return the residual around each time, by (time, channel, 2·half + 1 samples)."""
    dense = times_s.size >= LEAST_DENSE and np.median(np.diff(np.sort(times_s))) < BLOCK_S
    source = partial(read_kept if dense else read_residual, recording, decomposition)

    def read(start: int, stop: int) -> Samples:
        progress(max(start, 0) / recording.samples, "reading potentials")
        return source(start, stop)

    return _cut_around(recording, read, times_s, half)


def templates_at(decomposition: Decomposition, unit: int, times_s: Times, half: int) -> Samples:
    """Return a unit's template at each time. With `read_residuals`, it sums to the potentials."""
    owner = decomposition.units[unit]
    waves = [centred(owner.template_at(time_s).wave, half) for time_s in times_s.tolist()]
    return np.array(waves, np.float32).reshape(-1, len(owner.templates[0].wave), 2 * half + 1)


def _cut_around(
    recording: Recording, read: Callable[[int, int], Samples], times_s: Times, half: int
) -> Samples:
    waves = np.zeros((times_s.size, len(recording.emg_channels), 2 * half + 1), np.float32)
    order = np.argsort(times_s, kind="stable")
    rising_s = times_s[order]
    breaks = (np.diff(rising_s) > LONGEST_SKIP_S) | (np.diff(rising_s // LONGEST_READ_S) > 0)
    for group in np.split(order, 1 + np.flatnonzero(breaks)) if order.size else ():
        centres = times_s[group] * recording.rate_hz
        start, stop = int(centres[0]) - half - REACH - 1, int(centres[-1]) + half + REACH + 2
        waves[group] = cut(read(start, stop), centres - start, half)
    return waves
