"""Triggered sweeps, as an oscilloscope shows them while the needle is placed."""

from dataclasses import dataclass

import numpy as np

from ..conditioning.filters import read_filtered
from ..conditioning.noise import robust_sd
from ..model import Recording, Samples, Times
from .excerpt import sharpening_band

BEFORE_S, AFTER_S = 0.005, 0.015  # extent of a sweep around its trigger
SEARCHED_S = 1.0
MAX_SWEEPS = 6
TRIGGER_SDS = 5.0  # the least automatic level, in standard deviations of the noise
TRIGGER_SHARE = 0.8  # of the largest spikes' peak, so that mostly one unit triggers
PEAK_S = 0.001  # a sweep is aligned on the peak within this time of the crossing


@dataclass(frozen=True, eq=False)
class Sweeps:
    lag_s: Times  # from the trigger
    waves_mv: Samples  # by (sweep, channel, sample), the newest last; one free sweep if none fired
    triggered: bool
    channel: int  # the index of the one that triggers
    level_mv: float  # its sign is that of the peaks that trigger
    peak_mv: float  # the usual size of the largest spikes


def triggered_sweeps(recording: Recording, level_factor: float = 1.0) -> Sweeps:
    """Return the last sweeps of the sharpened signal, at a multiple of the automatic level."""
    rate_hz, stop = recording.rate_hz, recording.samples
    before, after = round(BEFORE_S * rate_hz), max(round(AFTER_S * rate_hz), 1)
    start = min(max(stop - round(SEARCHED_S * rate_hz), 0), stop - before - after)
    signal = read_filtered(recording, sharpening_band(recording), start, stop)
    frames = np.arange(0, signal.shape[1], before + after)
    tops = np.sort(np.maximum.reduceat(np.stack([signal, -signal]), frames, axis=2))
    peaks = np.median(tops[..., -MAX_SWEEPS:], axis=2)  # by (sign, channel)
    falling, channel = divmod(int(peaks.argmax()), len(signal))
    sign, peak = -1 if falling else 1, float(peaks.max())
    trace = sign * signal[channel]
    level = level_factor * max(TRIGGER_SHARE * peak, TRIGGER_SDS * float(robust_sd(trace)))
    places: list[int] = []
    for crossing in np.flatnonzero((trace[:-1] <= level) & (trace[1:] > level)).tolist():
        place = crossing + int(trace[crossing : crossing + round(PEAK_S * rate_hz) + 2].argmax())
        if before <= place <= trace.size - after and (not places or place - places[-1] >= after):
            places.append(place)
    shown = places[-MAX_SWEEPS:] or [trace.size - after]
    waves = np.stack([signal[:, place - before : place + after] for place in shown])
    lag_s = np.arange(-before, after) / rate_hz
    return Sweeps(lag_s, waves, bool(places), channel, float(sign * level), peak)
