"""The firings that a unit probably made while its train is silent and the others go on.

A unit stops when the force falls, and the others then slow down or stop too. One that stops at its
full rate, while they go on as before, has more likely been lost.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...identity.timing import Train
from ...model import Decomposition, FindingKind, Floats, Times

BIN_S = 0.1
LEVEL_BINS = 15  # over which the others' rate is taken
SAME_LEVEL = 0.9  # of their rate beside the silence, from which they go on as before
LEAST_LOST_S = 2.0  # unless it fills a whole silence; a slow ramp keeps its level for less
LEAST_SILENCE_PERIODS = 6.5  # a shorter gap is counted with the train's own errors
SLOWED = 1.3  # times its usual period, from which a train was being derecruited
LOST_SHARES = (0.6, 0.15)  # of such silences that are losses: at a full rate, and slowed or faint
FAINT_SPREAD, FAINT_CONFIDENCE = 0.125, 0.97  # noise scatters its size more, and it is less sure
LEAST_OTHERS_HZ = 5.0


class Silence(NamedTuple):
    """A long gap in a train, as seen from one of its ends."""

    unit: int
    edge_s: float  # the firing at that end
    far_s: float  # the other end
    lost: float  # the firings to expect in it


def lost_firings(decomposition: Decomposition, trains: Mapping[int, Times]) -> dict[int, float]:
    """Return the expected count for each of these trains that has any."""
    most: dict[tuple[int, float], float] = {}
    for unit, edge_s, far_s, count in silences(decomposition, trains):
        key = unit, min(edge_s, far_s)
        most[key] = max(most.get(key, 0.0), count)
    lost: dict[int, float] = {}
    for (unit, _), count in most.items():
        if count:
            lost[unit] = lost.get(unit, 0.0) + count
    return lost


def silences(decomposition: Decomposition, trains: Mapping[int, Times]) -> Iterator[Silence]:
    """Yield each silence of these trains, from each end at which the train stops or starts."""
    all_s = decomposition.firings.time_s
    if not all_s.size:
        return
    size = int(all_s[-1] / BIN_S) + 1
    total = np.bincount((all_s / BIN_S).astype(int), minlength=size)
    sites_s = decomposition.findings.of_kind(FindingKind.NEW_SITE).time_s
    for id_, times_s in trains.items():
        if times_s.size < 2:
            continue
        others = total - np.bincount((times_s / BIN_S).astype(int), minlength=size)
        train, usual_s = Train(times_s), float(np.median(np.diff(times_s)))
        faint = _is_faint(decomposition, id_)
        ends_s = np.sort(np.concatenate([all_s[[0, -1]], sites_s, times_s]))
        for direction, (edges_s, periods_s) in ((1, train.stops), (-1, train.starts)):
            for edge_s, period_s in zip(edges_s.tolist(), periods_s.tolist(), strict=True):
                beyond = np.searchsorted(ends_s, edge_s, "right" if direction > 0 else "left")
                far_s = float(ends_s[np.clip(beyond - (direction < 0), 0, ends_s.size - 1)])
                if abs(far_s - edge_s) < LEAST_SILENCE_PERIODS * period_s:
                    continue
                share = LOST_SHARES[faint or period_s > SLOWED * usual_s]
                count = share * _going_on_s(others / BIN_S, edge_s, far_s) / max(period_s, usual_s)
                yield Silence(id_, edge_s, far_s, float(count))


def _is_faint(decomposition: Decomposition, unit: int) -> bool:
    """Tell whether a unit is so near the noise that what it loses would seldom stand out."""
    if decomposition.units[unit].spread <= FAINT_SPREAD:
        return False
    confidence = decomposition.firings.of_unit(unit).confidence
    return bool(confidence.sum() < FAINT_CONFIDENCE * confidence.size)


def _going_on_s(others_hz: Floats, edge_s: float, far_s: float) -> float:
    """Return for how long, from a train's edge into its silence, the others keep their rate."""
    edge, far = int(edge_s / BIN_S), int(far_s / BIN_S)
    if far < edge:
        others_hz, edge, far = others_hz[::-1], others_hz.size - 1 - edge, others_hz.size - 1 - far
    level_hz = others_hz[max(edge - LEVEL_BINS, 0) : edge + 1].mean()
    silent_hz = others_hz[edge + 1 : far]
    if level_hz < LEAST_OTHERS_HZ or not silent_hz.size:
        return 0.0
    width = min(LEVEL_BINS, silent_hz.size)
    means_hz = np.convolve(silent_hz, np.ones(width) / width, "valid")
    scatter = np.sqrt(1 / (level_hz * width * BIN_S)) / 2  # of a count of regular firings
    fallen = np.flatnonzero(means_hz < (SAME_LEVEL - scatter) * level_hz)
    if not fallen.size:
        return abs(far_s - edge_s)
    return fallen[0] * BIN_S if fallen[0] * BIN_S >= LEAST_LOST_S else 0.0
