"""Records whose firings are known, and the scoring of a result against them."""

import numpy as np

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.model import Channel, Firings, Recording

RATE_HZ = 10_000


def regular(seed, rate_hz, start_s, stop_s):
    intervals_s = np.random.default_rng(seed).normal(1, 0.12, 1000) / rate_hz
    times_s = start_s + np.cumsum(intervals_s)
    return times_s[times_s < stop_s - 0.02]


def potential(hz, phase=0.0, peak_mv=0.5, width_s=0.0004):
    """Return mV as a function of the time since the firing, and of the firing's own time."""
    return lambda t, _: (
        peak_mv * np.exp(-0.5 * (t / width_s) ** 2) * np.cos(2 * np.pi * hz * t + phase)
    )


def recording_of(*channels, rate_hz=RATE_HZ):
    made = (Channel.from_array(f"EMG{i}", "emg", "mV", rate_hz, v) for i, v in enumerate(channels))
    return Recording("drawn", tuple(made))


def drawn(duration_s, *units, seed=0):
    """Return one channel of white noise with each (potential, train) added."""
    values = np.random.default_rng(seed).normal(0, 0.01, round(duration_s * RATE_HZ))
    for shape, train_s in units:
        for time_s in train_s:
            near = round(time_s * RATE_HZ) + np.arange(-200, 201)
            near = near[(near >= 0) & (near < values.size)]
            values[near] += shape(near / RATE_HZ - time_s, time_s)
    return recording_of(values)


def distances_s(times_s, train_s):
    """Return how far each time lies from the nearest firing."""
    return np.abs(np.subtract.outer(times_s, train_s)).min(axis=-1, initial=np.inf)


def agreement(true_s, found_s):
    return compare(Firings.of(true_s, 1), Firings.of(found_s, 1)).agreement()


def unit_of(found, true_s):
    return max(found.units, key=lambda unit: agreement(true_s, found.train(unit)))


def assert_finds(found, trains, floor=0.95):
    """Each train is one unit, and there is no other."""
    trains = list(trains)
    assert len(found.units) == len(trains)
    scores = [agreement(train, found.train(unit_of(found, train))) for train in trains]
    assert min(scores) >= floor, scores
