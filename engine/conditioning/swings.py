"""Where the baseline swings far beyond the potentials for a while, as when the needle is moved."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model import Floats, Recording

FRAME_S = 0.02  # its mean is the baseline
SWING_FRAMES = 15  # over which the baseline's range is taken
READ_FRAMES = 250
CALM_SHARE = 0.3  # of the frames, those that swing least show the record's ordinary state
LARGE_SHARE = 0.95  # the quantile of those frames' ranges that stands for the potentials' size
SIZES, CALM_SWINGS = 2.0, 10.0  # a large swing exceeds so many times that size, and the calm swing
LONGEST_GAP_S = 1.5  # between the large swings of one stretch
SHORTEST_S = 1.5  # a single knock takes less


def swinging_stretches_s(
    recording: Recording, start_s: float, stop_s: float
) -> list[tuple[float, float]]:
    """Return the stretches of a range in which more than half of the channels swing."""
    frame = max(round(FRAME_S * recording.rate_hz), 2)
    first, frame_s = round(start_s * recording.rate_hz), frame / recording.rate_hz
    count = int((stop_s - start_s) / frame_s)
    if count * frame_s < SHORTEST_S:
        return []
    baselines, ranges = _frames(recording, first, frame, count)
    large = np.zeros(count)
    for baseline, own in zip(baselines, ranges, strict=True):
        swing = np.ptp(_around(baseline), axis=1)
        calm = np.quantile(swing, CALM_SHARE)
        size = np.quantile(own[swing <= calm], LARGE_SHARE)
        size = np.maximum(size, np.median(_around(own), axis=1))  # the calm frames may be a rest
        large += swing > np.maximum(SIZES * size, CALM_SWINGS * calm)
    times_s = start_s + (np.flatnonzero(2 * large > len(ranges)) + 0.5) * frame_s
    runs = np.split(times_s, 1 + np.flatnonzero(np.diff(times_s) > LONGEST_GAP_S))
    return [
        (float(run[0]), float(run[-1]))
        for run in runs
        if run.size and run[-1] - run[0] >= SHORTEST_S
    ]


def _around(values: Floats) -> Floats:
    """Return the `SWING_FRAMES` values around each."""
    return sliding_window_view(np.pad(values, SWING_FRAMES // 2, mode="edge"), SWING_FRAMES)


def _frames(recording: Recording, first: int, frame: int, count: int) -> tuple[Floats, Floats]:
    """Return the mean and the range of each frame, by (channel, frame)."""
    means, ranges = [], []
    for done in range(0, count, READ_FRAMES):
        start, stop = (first + frame * each for each in (done, min(done + READ_FRAMES, count)))
        values = recording.read_emg(start, stop)
        values = values.reshape(len(values), -1, frame)
        means.append(values.mean(axis=2, dtype=float))
        ranges.append(np.ptp(values, axis=2).astype(float))
    return np.concatenate(means, axis=1), np.concatenate(ranges, axis=1)
