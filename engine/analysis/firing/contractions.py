"""A record's contractions, with the peak and the plateau of each.

They are told apart by the units' summed firing rate, so they need no force, and no zero of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...model import Channel, Floats, Times
from ..signal.samples import channel_at
from .train import Train

STEP_S = 0.02
TROUGH_SHARE = 1 / 3  # of the lower of two peaks of the summed rate, below which they are parted
SMOOTHING_S = 0.5  # takes the tremor out of the force
MARGIN_S = 2.0  # beyond the firings, in which the force is read, to see it at rest
LEAST_SWING = 0.2  # of the force's size; if it moves less, it is held throughout
NEAR_TOP, HIGH = 0.1, 0.3  # shares of the force's rise, below its top
FLAT_SHARE = 0.6  # of the time that is high lies near the top on a plateau; a triangle gives 1/3
LEAST_PLATEAU_S = 1.0


@dataclass(frozen=True)
class Contraction:
    start_s: float  # of its sustained firing, or of the trough that parts it from the one before
    stop_s: float
    peak_s: float  # of the force, or without one of the summed rate
    peak_force: float | None
    plateau_s: tuple[float, float] | None


def find_contractions(runs: Sequence[Times], force: Channel | None) -> list[Contraction]:
    """Return the contractions in which these runs of sustained firing, of all units, lie."""
    from scipy.signal import find_peaks

    if not runs:
        return []
    at_s = np.arange(min(run[0] for run in runs), max(run[-1] for run in runs) + STEP_S, STEP_S)
    drive_hz = np.zeros(at_s.size)
    for run in runs:
        inside = slice(*at_s.searchsorted(run[[0, -1]]))
        drive_hz[inside] += np.interp(at_s[inside], run[1:], 1 / Train(run).usual_s.clip(STEP_S))
    # Equal peaks would each count as the highest, so a slight slope ranks them.
    ranked = np.pad(drive_hz * (1 + 1e-9 * np.arange(at_s.size)), 1)
    peaks, found = find_peaks(ranked, prominence=0)
    peaks = peaks[found["prominences"] >= (1 - TROUGH_SHARE) * ranked[peaks]] - 1
    troughs_s = []
    for one, other in pairwise(peaks.tolist()):
        lowest_s = at_s[one:other][drive_hz[one:other] == drive_hz[one:other].min()]
        troughs_s.append(float(lowest_s[lowest_s.size // 2]))
    every_s, contractions = np.sort(np.concatenate(runs)), []
    for from_s, to_s in pairwise([-np.inf, *troughs_s, np.inf]):
        own_s = every_s[slice(*every_s.searchsorted((from_s, to_s)))]
        if own_s.size > 1:
            read_s = np.arange(
                max(from_s, own_s[0] - MARGIN_S), min(to_s, own_s[-1] + MARGIN_S), STEP_S
            )
            drive = np.interp(read_s, at_s, drive_hz, left=0, right=0)
            contractions.append(_described(own_s, read_s, drive, force))
    return contractions


def _described(own_s: Times, at_s: Times, drive_hz: Floats, force: Channel | None) -> Contraction:
    span_s = float(own_s[0]), float(own_s[-1])
    values = force_at(force, at_s) if force else np.full(at_s.size, np.nan)
    if (known := np.isfinite(values)).sum() < 2:
        return Contraction(*span_s, float(at_s[_smoothed(drive_hz).argmax()]), None, None)
    at_s, values, drive_hz = at_s[known], _smoothed(values[known]), drive_hz[known]
    size = float(np.abs(values).max())
    swings = np.ptp(values) > LEAST_SWING * size
    # A transducer may be wired either way round.
    sign = -1 if ((values - values.mean()) @ drive_hz if swings else values.mean()) < 0 else 1
    top = int((sign * values).argmax())
    below = np.abs(values - values[top]) / ((np.ptp(values) if swings else size) or 1)
    return Contraction(*span_s, float(at_s[top]), float(values[top]), _plateau_s(at_s, below))


def _plateau_s(at_s: Times, below: Floats) -> tuple[float, float] | None:
    """Return where the force stays near its top, given its distance below as a share of its rise.

    The ramps at each end are cut off where the force first and last reaches its median level.
    """
    level = np.median(below[below < HIGH])  # unlike the top itself, it ignores an overshoot
    near = np.abs(below - level) < NEAR_TOP / 2
    if near.sum() < FLAT_SHARE * (below < HIGH).sum():
        return None
    first_s, last_s = at_s[near & (below <= level + NEAR_TOP / 10)][[0, -1]].tolist()
    return (first_s, last_s) if last_s - first_s >= LEAST_PLATEAU_S else None


def force_at(force: Channel, times_s: Times) -> Floats:
    """Return the force at rising times, or NaN where it was not recorded."""
    places = (times_s - force.start_s) * force.rate_hz
    return np.where((places >= 0) & (places <= force.samples), channel_at(force, times_s), np.nan)


def _smoothed(values: Floats) -> Floats:
    half = round(SMOOTHING_S / STEP_S / 2)
    window = np.hanning(2 * half + 1)
    return np.asarray(np.convolve(np.pad(values, half, "edge"), window / window.sum(), "valid"))
