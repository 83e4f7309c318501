"""Common drive: the cross-correlation of the fluctuations of two units' firing rates."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...model import Progress, Times, no_progress
from .train import Train

STEP_S = 0.02
TREND_S = 1 / 0.75  # a Hann window of this width, taken off, is a high-pass at 0.75 Hz
REACH = 25  # steps of lag on each side
PEAK_REACH = 5  # and those in which the peak is sought: a common drive has next to no delay
MIN_SHARED_S = 3.0
MIN_SD_HZ = 0.05  # a rate that moves less holds only the window's ripple
CHANCE_SDS = 2.1  # which the peak of one independent pair in twenty exceeds
LAGS_S: Times = np.arange(-REACH, REACH + 1, dtype=np.float64) * STEP_S


@dataclass(frozen=True, eq=False)
class CommonDrive:
    units: tuple[int, int]
    shared_s: float
    peak: float
    lag_ms: float  # of the peak; positive if the second unit follows the first
    chance_level: float
    correlation: Times  # at `LAGS_S`


def common_drive(
    trains: Mapping[int, Train],
    duration_s: float,
    window_s: float = 0.4,
    progress: Progress = no_progress,
) -> list[CommonDrive]:
    """Return the correlation of each pair whose rates both fluctuate for long enough together.

    r(τ) = Σ a(t) b(t + τ) / √(Σ a² Σ b²), over the times at which both units are active.
    """
    at_s = np.arange(0, duration_s, STEP_S, dtype=np.float64)
    if at_s.size * STEP_S < MIN_SHARED_S or len(trains) < 2:
        return []
    made = [_fluctuation(train, at_s, window_s) for train in trains.values()]
    fluctuations, active = (np.array(each, dtype=np.float32) for each in zip(*made, strict=True))
    squares, later = fluctuations**2, []
    for lag in range(REACH + 1):
        progress(lag / (REACH + 1), "correlating rates")
        head, tail = np.s_[:, : at_s.size - lag], np.s_[:, lag:]
        energies = (squares[head] @ active[tail].T) * (active[head] @ squares[tail].T)
        later.append(fluctuations[head] @ fluctuations[tail].T / np.sqrt(energies.clip(1e-12)))
    curves = np.array([*(each.T for each in later[:0:-1]), *later], dtype=float).clip(-1, 1)
    shared, energy, ids, drives = active @ active.T, squares @ active.T, list(trains), []
    for a, b in combinations(range(len(ids)), 2):
        count = float(shared[a, b])
        if count * STEP_S < MIN_SHARED_S or min(energy[a, b], energy[b, a]) < count * MIN_SD_HZ**2:
            continue
        curve = curves[:, a, b]
        top = REACH - PEAK_REACH + int(curve[REACH - PEAK_REACH : REACH + PEAK_REACH + 1].argmax())
        sd = float(np.sqrt(abs(curves[:, a, a] @ curves[:, b, b]) / count))  # Bartlett's formula
        drives.append(
            CommonDrive(
                (ids[a], ids[b]),
                count * STEP_S,
                float(curve[top]),
                1000 * STEP_S * (top - REACH),
                float(np.tanh(CHANCE_SDS * sd)),
                curve,
            )
        )
    return drives


def _fluctuation(train: Train, at_s: Times, window_s: float) -> tuple[Times, Times]:
    """Return the rate less its trend, and 1 where neither window reaches a pause; else both 0."""
    trend_s = max(TREND_S, 2 * window_s)
    active = np.zeros(at_s.size)
    for first_s, last_s in train.active_spans_s:
        active[slice(*np.searchsorted(at_s, (first_s + trend_s / 2, last_s - trend_s / 2)))] = 1
    return (train.rate_hz(at_s, window_s) - train.rate_hz(at_s, trend_s)) * active, active
