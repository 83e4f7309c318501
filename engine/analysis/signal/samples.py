"""Measures of a channel's samples as they were recorded."""

import math

import numpy as np

from ...model import Channel, Samples, Times

_BLOCK_SAMPLES = 1 << 20  # so that a long recording is never in memory whole


def channel_rms(channel: Channel) -> float | None:
    """Return the root mean square in the channel's unit, or None if every sample is missing."""
    energy, count = 0.0, 0
    for start in range(0, channel.samples, _BLOCK_SAMPLES):
        values = channel.read(start, start + _BLOCK_SAMPLES)
        known = values[np.isfinite(values)]
        energy += float(np.square(known, dtype=np.float64).sum())
        count += known.size
    return math.sqrt(energy / count) if count else None


def channel_outline(
    channel: Channel, start_s: float, stop_s: float, points: int
) -> tuple[Times, Samples]:
    """Return the times and values of evenly spread samples that span a range, but missing ones."""
    first, last = ((time_s - channel.start_s) * channel.rate_hz for time_s in (start_s, stop_s))
    first, last = max(math.floor(first), 0), min(math.ceil(last), channel.samples - 1)
    if last < first:
        return np.empty(0), np.empty(0, np.float32)
    places = np.unique(np.linspace(first, last, points).astype(int))
    if last - first < _BLOCK_SAMPLES:
        values = channel.read(places[0], places[-1] + 1)[places - places[0]]
    else:
        values = np.concatenate([channel.read(place, place + 1) for place in places.tolist()])
    known = np.isfinite(values)
    return channel.start_s + places[known] / channel.rate_hz, values[known]


def channel_at(channel: Channel, times_s: Times) -> Times:
    """Return the values at rising times, on a line between samples. The ends are held."""
    if not channel.samples:
        return np.full(times_s.size, np.nan)
    places = ((times_s - channel.start_s) * channel.rate_hz).clip(0, channel.samples - 1)
    first = math.floor(places[0])
    values = channel.read(first, math.ceil(places[-1]) + 1)
    return np.asarray(np.interp(places - first, np.arange(values.size), values))
