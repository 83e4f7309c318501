"""The few seconds of a recording that are judged."""

from dataclasses import replace

import numpy as np

from ..conditioning.background import MAX_SHARE_OF_RATE, SHARPENING_HZ
from ..conditioning.filters import read_filtered
from ..model import Band, Channel, Recording

JUDGED_S = 4.0  # gives some 40 firings of each unit
PROBE_S = 0.25  # holds a few firings of any active unit
MAX_PROBES = 600  # bounds the work on a long record
QUIET_PERCENTILE = 20  # of a probe's |signal|: the level between potentials
PEAK_PERCENTILE = 99.7  # of a probe's |signal|: the level of the potentials
ACTIVE_RATIO = 17.0  # a probe is active if peak / quiet exceeds this; noise alone gives 12


def sharpening_band(recording: Recording) -> Band:
    return Band(min(SHARPENING_HZ, MAX_SHARE_OF_RATE * recording.rate_hz))


def excerpt(recording: Recording, start_s: float, stop_s: float) -> Recording:
    """Return a copy in memory, whose time 0 is the EMG sample nearest to `start_s`."""
    start_s, stop_s = (round(s * recording.rate_hz) / recording.rate_hz for s in (start_s, stop_s))

    def copied(channel: Channel) -> Channel:
        start, stop = (round((s - channel.start_s) * channel.rate_hz) for s in (start_s, stop_s))
        values = channel.read(start, stop)
        copy = Channel.from_array(channel.name, channel.kind, channel.unit, channel.rate_hz, values)
        first_s = channel.start_s + max(start, 0) / channel.rate_hz - start_s
        return replace(copy, start_s=first_s, clips_at=channel.clips_at)

    kept = (channel for channel in recording.channels if channel.kind != "other")
    return replace(recording, channels=tuple(map(copied, kept)))


def active_start_s(recording: Recording) -> float:
    """Return the start of the `JUDGED_S` with the median level, among those most active."""
    spare_s = recording.duration_s - JUDGED_S
    if spare_s <= 0:
        return 0.0
    count = min(int(recording.duration_s / PROBE_S), MAX_PROBES)
    step_s = recording.duration_s / count
    level, active = np.array([_probe(recording, index * step_s) for index in range(count)]).T
    # An excerpt lies between probes that are all active, however far apart those are.
    span = min(max(round(JUDGED_S / step_s), 2), count)
    activity, levels = (np.convolve(each, np.ones(span), "valid") for each in (active, level))
    best = np.flatnonzero(activity == activity.max())
    ranked = best[np.argsort(levels[best], kind="stable")]
    chosen = ranked[ranked.size // 2 if activity.max() else -1]  # else the loudest
    return min(float(chosen * step_s), spare_s)


def _probe(recording: Recording, start_s: float) -> tuple[float, bool]:
    """Return the mean of |signal|, and whether potentials stand out in it."""
    start, length = round(start_s * recording.rate_hz), max(round(PROBE_S * recording.rate_hz), 1)
    sizes = np.abs(read_filtered(recording, sharpening_band(recording), start, start + length))
    quiet, peak = np.percentile(sizes, (QUIET_PERCENTILE, PEAK_PERCENTILE), axis=1)
    return float(sizes.mean()), bool((peak > ACTIVE_RATIO * quiet).any())
