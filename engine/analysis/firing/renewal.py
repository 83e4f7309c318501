"""A train as a renewal process: its intervals, its spectrum, and the units' mean rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model import Times
from .train import Train

MIN_INTERVALS = 5
TICK_S = 0.001  # firings are counted in these for a spectrum
SEGMENT_S = 2.0  # resolves 0.5 Hz, and a short contraction still holds a few
TOP_HZ = 100.0  # a train's spectrum is flat well before this
RATE_STEP_S, RATE_STEPS = 0.5, 200  # the least step of the generalized rate, and the most steps


@dataclass(frozen=True)
class Intervals:
    """Statistics of a train's intervals, without its pauses."""

    rate_hz: float
    mean_ms: float
    sd_ms: float
    cv: float
    median_ms: float
    min_ms: float
    max_ms: float
    skewness: float | None  # None if the intervals are all equal
    serial_correlation: float | None  # of each with the next; 0 in a renewal process
    outliers: int  # intervals that suggest a missed or an extra firing
    regular_cv: float | None  # without those


@dataclass(frozen=True, eq=False)
class TrainSpectrum:
    """Two-sided densities of the impulses, in 1/s. Both tend to the firing rate."""

    frequency_hz: Times
    measured: Times
    renewal: Times


@dataclass(frozen=True, eq=False)
class GeneralizedRate:
    """The mean of the active units' rates, over all and in each step where one is active."""

    mean_hz: float
    step_s: float
    time_s: Times
    rate_hz: Times
    active_units: Times


def interval_statistics(train: Train) -> Intervals | None:
    ms = 1000 * train.active_intervals_s
    if ms.size < MIN_INTERVALS:
        return None
    mean, sd = float(ms.mean()), float(ms.std(ddof=1))
    scores = (ms - mean) / ms.std() if sd > 1e-6 else None
    regular = train.mean_and_sd_s
    return Intervals(
        1000 / mean,
        mean,
        sd,
        sd / mean,
        float(np.median(ms)),
        float(ms.min()),
        float(ms.max()),
        None if scores is None else float(np.mean(scores**3)),
        None if scores is None else float(scores[1:] @ scores[:-1] / ms.size),
        int((train.outliers & train.active).sum()),
        regular[1] / regular[0] if regular and regular[0] else None,
    )


def train_spectrum(train: Train) -> TrainSpectrum | None:
    """Return the measured and the renewal spectrum, or None if the train is too short.

    The measured one is the mean periodogram of half-overlapping segments that hold no pause.
    """
    ticks = round(SEGMENT_S / TICK_S)
    starts_s = [
        start_s
        for first_s, last_s in train.active_spans_s
        for start_s in np.arange(first_s, last_s - SEGMENT_S + TICK_S, SEGMENT_S / 2)
    ]
    if not starts_s or train.active_intervals_s.size < MIN_INTERVALS:
        return None
    window, power = np.hanning(ticks), np.zeros(ticks // 2 + 1)
    for start_s in starts_s:
        first, last = np.searchsorted(train.time_s, (start_s, start_s + SEGMENT_S))
        places = np.rint((train.time_s[first:last] - start_s) / TICK_S).astype(np.intp)
        counts = np.bincount(places, minlength=ticks)[:ticks]
        power += np.abs(np.fft.rfft(window * (counts - counts @ window / window.sum()))) ** 2
    power /= len(starts_s) * float(window @ window) * TICK_S
    frequency_hz, renewal = renewal_spectrum(train.active_intervals_s, SEGMENT_S)
    shown = slice(2, math.floor(TOP_HZ * SEGMENT_S) + 1)  # the mean went with the first two
    return TrainSpectrum(frequency_hz[shown], power[shown], renewal[shown])


def renewal_spectrum(intervals_s: Times, segment_s: float) -> tuple[Times, Times]:
    """Return frequencies, and λ(1 - |M|²) / |1 - M|² as a Hann segment of that length shows it.

    M is the transform of the intervals' own distribution. The form equals λ(2 Re 1/(1 - M) - 1),
    and 1/(1 - M) is the transform of the chance of a firing at each lag after another. Going
    through that keeps the lines of a regular train finite, and lets the window weigh the lags.
    """
    ticks = max(round(segment_s / TICK_S), 4)
    lengths = np.maximum(np.rint(intervals_s / TICK_S), 1).astype(np.intp)
    law = np.bincount(lengths, minlength=ticks) / lengths.size
    chance = np.ones(ticks)
    for lag in range(1, ticks):
        chance[lag] = law[lag:0:-1] @ chance[:lag]
    mean, window = float(lengths.mean()), np.hanning(ticks)
    weights = np.correlate(window, window, "full")[ticks - 1 :] / (window @ window)
    relative = 2 * np.fft.rfft((chance - 1 / mean) * weights).real - (1 - 1 / mean)
    return np.arange(relative.size) / (ticks * TICK_S), relative.clip(0) / (mean * TICK_S)


def generalized_rate(trains: Sequence[Train], duration_s: float) -> GeneralizedRate | None:
    """Return the mean rate of the active units in each step, or None if none is ever active.

    A unit counts in a step if it is active for half of it, with its rate while it is.
    """
    steps = min(max(math.floor(duration_s / RATE_STEP_S), 1), RATE_STEPS)
    edges_s, step_s = np.linspace(0, duration_s, steps + 1), duration_s / steps
    total_hz, units, means_hz = np.zeros(steps), np.zeros(steps), []
    for train in trains:
        if (intervals_s := train.active_intervals_s).size < MIN_INTERVALS:
            continue
        means_hz.append(1 / intervals_s.mean())
        kept = train.active
        cycles, active_s = (
            np.diff(np.interp(edges_s, train.time_s, np.append(0, np.cumsum(each))))
            for each in (kept, kept * train.intervals_s)
        )
        active = active_s >= step_s / 2
        total_hz[active] += cycles[active] / active_s[active]
        units += active
    if not (some := units > 0).any():
        return None
    middles_s = edges_s[:-1] + step_s / 2
    return GeneralizedRate(
        float(np.mean(means_hz)), step_s, middles_s[some], total_hz[some] / units[some], units[some]
    )
