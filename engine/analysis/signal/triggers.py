"""The times of the pulses in a trigger channel."""

import numpy as np

from ...model import Channel, MuaptError, Samples, Times
from .samples import channel_outline

BLOCK_SAMPLES = 1 << 20
RESTING_PERCENTILE = 20  # the low level, unless the pulses go down from a high one
THRESHOLD_SHARE = 0.2  # of the largest pulse, so that weaker stimuli count too
MOST_IN_BETWEEN = 0.02  # of the samples, which lie between half the threshold and the threshold
SAME_EVENT_S = 0.02  # pulses that follow this closely are one stimulus, or its ringing


def trigger_times_s(channel: Channel) -> Times:
    """Return when each pulse leaves the resting level, or raise `MuaptError` if there is none."""
    _, sample = channel_outline(channel, -1e9, 1e9, 2000)
    rest = np.percentile(sample, RESTING_PERCENTILE) if sample.size else 0.0
    starts = range(0, channel.samples, BLOCK_SAMPLES)

    def sizes(start: int) -> Samples:
        """Return a block's distances from rest, beginning with the sample before it."""
        values = channel.read(max(start - 1, 0), start + BLOCK_SAMPLES)
        return np.asarray(np.nan_to_num(np.abs(values - rest), posinf=0))

    threshold = THRESHOLD_SHARE * max((sizes(start).max() for start in starts), default=0)
    places, in_between = [np.empty(0, np.intp)], 0
    for start in starts:
        size = sizes(start)
        in_between += int(((size > threshold / 2) & (size <= threshold)).sum())
        rising = np.flatnonzero((size[:-1] <= threshold) & (size[1:] > threshold))
        places.append(rising + max(start, 1))
    times_s: Times = channel.start_s + np.concatenate(places) / channel.rate_hz
    if not times_s.size or in_between > MOST_IN_BETWEEN * channel.samples:
        raise MuaptError(
            f"The channel {channel.name} holds no clear pulses. "
            "Name the trigger's channel, or a CSV file with the column time_s."
        )
    return times_s[np.diff(times_s, prepend=-np.inf) > SAME_EVENT_S]
