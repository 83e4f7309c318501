"""Measures of a channel's samples as they were recorded."""

import math

import numpy as np

from ..model import Channel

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
