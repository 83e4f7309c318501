"""Giving a unit the firings of its other shapes.

A fibre that blocks, or jitters widely, gives one unit shapes that the search keeps apart. Such a
variant fires in the gaps of the main shape's train, and nowhere else.
"""

from dataclasses import replace

import numpy as np

from ...matching.search.kernels.sweep import FIXED, GRID
from ...model import Flags, Times
from ...trains.intervals import Rhythm, fit_rhythm, intervals_around
from .relations import meeting_waves, shape_distances
from .source import Source, set_times

MIN_TRAIN = 16  # firings, in which gaps can be seen
MAX_DISTANCE = 1.3  # between the shapes; 2 is no likeness at all
DUE_NATS = -1.5  # a firing that a train expects at least so much fills a gap
MIN_SHARE = 0.5  # of a variant's firings, which fill gaps
MIN_FILLED = 3
ABOVE_CHANCE = 3.0  # times as many as when its train is shifted
SHIFTS_S = (-0.31, -0.17, 0.23, 0.41)


def join_variants(sources: list[Source], rate_hz: float) -> list[Source]:
    """Return the sources, with each variant gone and its due firings in its unit's train."""
    by_id = {source.id: source for source in sources if len(source)}
    if len(by_id) < 2:
        return sources
    waves = np.stack([source.shape.waves.mean(axis=0) for source in by_id.values()])
    trains = [index for index, source in enumerate(by_id.values()) if len(source) >= MIN_TRAIN]
    ids = list(by_id)
    for index in sorted(trains, key=lambda index: -len(by_id[ids[index]])):
        if ids[index] not in by_id:
            continue
        distances = shape_distances(waves[index, None], waves, waves.shape[2] // 3)[0][0]
        unit = by_id[ids[index]]
        rhythm = fit_rhythm(unit.times / rate_hz)
        for near in np.argsort(distances, kind="stable")[: np.sum(distances < MAX_DISTANCE)]:
            other = by_id.get(ids[near])
            if other is None or other.given or other.id == unit.id or len(other) > len(unit):
                continue
            if joined := _joined(unit, rhythm, other, rate_hz):
                del by_id[other.id]
                by_id[unit.id] = unit = joined
                rhythm = fit_rhythm(unit.times / rate_hz)
    return [by_id.get(s.id, s) for s in sources if s.id in by_id or not len(s)]


def _joined(unit: Source, rhythm: Rhythm, other: Source, rate_hz: float) -> Source | None:
    mine, theirs = meeting_waves(unit, other)
    lag = float(shape_distances(mine[None], theirs[None], mine.shape[1] // 3)[1][0, 0])
    train_s, times_s = unit.times / rate_hz, (other.times + lag) / rate_hz

    def is_due(train_s: Times, times_s: Times) -> Flags:
        return rhythm.expectation(times_s, *intervals_around(train_s, times_s)) > DUE_NATS

    due = is_due(train_s, times_s)
    chance = np.mean([is_due(train_s, times_s + shift_s).sum() for shift_s in SHIFTS_S])
    if due.sum() < max(MIN_FILLED, ABOVE_CHANCE * chance):
        return None
    due = is_due(np.sort(np.concatenate([train_s, times_s])), times_s)  # in a run of them, too
    if due.mean() < MIN_SHARE or other.rows[:, FIXED].any():
        return None
    moved = other.rows[due]
    set_times(moved, other.times[due] + lag)
    rows = np.concatenate([unit.rows, moved])
    joined = replace(unit, rows=rows[np.argsort(rows[:, GRID], kind="stable")])
    apart = rhythm.evidence + max(fit_rhythm(times_s).evidence, 0)
    return joined if fit_rhythm(joined.times / rate_hz).evidence > apart else None
