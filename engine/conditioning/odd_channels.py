"""Channels that add nothing to the others: copies, and those that hold only loud noise."""

import numpy as np

from ..model import Channel, Recording
from .noise import excerpts, robust_sd

MOST_VALUES = 2_000_000  # of all channels together, that are read
LEAST_STEPS = 1000  # from sample to sample, by which a channel can be judged
COPY_CORRELATION = 0.999  # between the sharp parts of two channels, in which hum hardly counts
LOUD_RATIO = 3.0  # to the background of the median other channel
PEAK_QUANTILE = 0.999
NOISE_PEAK_SD = 4.0  # noise has that quantile at 3.3 deviations, and potentials lift it


def odd_channels(recording: Recording) -> tuple[dict[Channel, Channel], list[Channel]]:
    """Return each copy with the earlier channel that it repeats, and the noisy channels."""
    channels = recording.emg_channels
    if len(channels) < 2:
        return {}, []
    ranges = excerpts(recording)
    values = len(ranges) * (ranges[0][1] - ranges[0][0]) * len(channels)
    read = [np.diff(recording.read_emg(*each)) for each in ranges[:: 1 + values // MOST_VALUES]]
    steps = np.concatenate(read, axis=1).astype(float)
    if steps.shape[1] < LEAST_STEPS:
        return {}, []
    steps /= np.abs(steps).max(initial=0) or 1
    norms = np.linalg.norm(steps, axis=1) + 1e-30
    alike = np.tril(np.abs(steps @ steps.T) > COPY_CORRELATION * np.outer(norms, norms), -1)
    copies = {channels[i]: channels[alike[i].argmax()] for i in np.flatnonzero(alike.any(axis=1))}

    sd = robust_sd(steps.astype(np.float32))
    plain = np.quantile(np.abs(steps), PEAK_QUANTILE, axis=1) < NOISE_PEAK_SD * sd
    sound = sd[~plain & (sd > 0)]
    loud = sd > LOUD_RATIO * (np.median(sound) if sound.size else np.inf)
    return copies, [channels[i] for i in np.flatnonzero(plain & loud)]
