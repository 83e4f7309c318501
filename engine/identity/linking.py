"""Following units across a sudden change, such as a turn of the gain or a slip of the needle.

Three things stay: each unit's timing; the slow part of its potential, which comes from fibres too
far away for a small move to matter; and whatever the change does to all potentials alike, which is
taken to be a gain that falls or rises with the frequency. Units are paired one to one, and any may
be left without a partner. If the pairs stand out no more than by chance, the site is a new one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..conditioning.filters import read_filtered
from ..conditioning.noise import robust_sd
from ..matching.waveforms.averages import joint_averages
from ..matching.waveforms.distance import shape_distances
from ..model import Band, Floats, Indices, Recording, Samples, Times
from ..trains.intervals import is_regular
from .same_unit import LEAST_DISTANCE, MAX_LAG_S, NATS_PER_LOG_DISTANCE, distance_nats
from .timing import interval_density, rate_nats

AVERAGED_S = 4.0  # on each side of the change
NEAR_S = 2.0  # on each side of the change, in which a train gives its period
TRANSIT_S = 0.04  # nearer the change, a shape is in between, and its firing may be another's
LEAST_FIRINGS = 4  # for either
HALF_S = 0.005
BANDS = (Band(120.0, 3500.0), Band(1000.0, 5000.0))  # the whole potential, and its sharp part
BAND_WEIGHTS = (0.6, 0.4)  # of their log distances
ROUNDS = 3
PARTNER_NATS = 5.0  # the prior odds that a unit is still seen after a change at the same site
UNRELATED_DENSITY = 0.45  # of the interval from one unit's last firing to another's first
LEAST_PHASE_NATS = -2.0  # a firing or two may be wrong at the change
CHANCE_DISTANCE = 0.5  # of the nearest other unit, if there is none to measure it by
SAME_SITE_NATS = 1.0  # by which the mean pair must stand out, for the site to be the same
LEAST_REGULAR = 3  # trains on a side, which are enough to tell that


@dataclass(frozen=True)
class Link:
    """Two trains of one unit, by their indices on each side."""

    before: int
    after: int
    lag_s: float  # to add to the later train
    nats: float


class _Averages(NamedTuple):
    waves: Samples  # (train, channel, sample)
    errors: Floats  # the energy of the noise in each, over the wave's own


def link(
    recording: Recording, before: Sequence[Times], after: Sequence[Times], change_s: float
) -> list[Link] | None:
    """Return the pairs of trains that are one unit, or None if the site is a new one.

    Each train lies on its own side of the change. One with few firings near it is left alone.
    """
    sides = [_near_change(before, -1), _near_change(after, 1)]
    if not all(sides):
        return []
    early, late = ([*side.values()] for side in sides)
    views = [_averages(recording, band, early, late) for band in BANDS]
    reach = max(round(MAX_LAG_S * recording.rate_hz), 6)
    timing = _timing_nats(early, late, change_s)
    fits = [_fit(views, timing, reach, each) for each in _first_guesses(views[0], timing, reach)]
    _, distances, lags, rows, columns = max(fits, key=lambda each: each[0])
    standing_out = _standing_out(distances, rows, columns) + timing[rows, columns]
    # Scraps pair up by chance, so they are not heard where there are regular trains.
    heard = [np.array([is_regular(train) for train in trains]) for trains in (early, late)]
    heard = [each | (each.sum() < LEAST_REGULAR) for each in heard]
    witnesses = standing_out[heard[0][rows] | heard[1][columns]]
    # Small units fade at a slip. But with no timing to go by, a few pairs may be chance.
    counts = [each.sum() for each in heard]
    if witnesses.sum() < SAME_SITE_NATS * (min(counts) if timing.any() else max(counts)):
        return None
    ones, others = ([*side] for side in sides)
    return [
        Link(
            ones[i],
            others[j],
            lags[i, j] / recording.rate_hz,
            distance_nats(distances[i, j]) + timing[i, j] + PARTNER_NATS,
        )
        for i, j in zip(rows.tolist(), columns.tolist(), strict=True)
    ]


def _near_change(trains: Sequence[Times], side: int) -> dict[int, Times]:
    """Return by index the firings in the seconds of activity next to the change."""
    nearest_s = min((float((side * train).min(initial=np.inf)) for train in trains), default=0)
    near = (train[side * train < nearest_s + AVERAGED_S] for train in trains)
    return {index: train for index, train in enumerate(near) if train.size >= LEAST_FIRINGS}


def _averages(
    recording: Recording, band: Band, early: list[Times], late: list[Times]
) -> tuple[_Averages, _Averages]:
    rate_hz, found, scale = recording.rate_hz, [], None
    half = max(round(HALF_S * rate_hz), 12)
    for trains in (early, late):
        start = int(min(train[0] for train in trains) * rate_hz) - 2 * half
        stop = int(max(train[-1] for train in trains) * rate_hz) + 2 * half
        signal = read_filtered(recording, band, start, stop)
        scale = robust_sd(signal)[:, None] + 1e-9 if scale is None else scale
        waves, errors = joint_averages(signal / scale, [t * rate_hz - start for t in trains], half)
        found.append(_Averages(waves, errors / _energies(waves)))
    return found[0], found[1]


def _pairs(distances: Floats, timing: Floats) -> tuple[float, Indices, Indices]:
    """Return the best pairs, one to one, and the nats that they gain."""
    from scipy.sparse import csgraph, csr_array  # slow to import, but less so than scipy.optimize

    gains = np.maximum(np.vectorize(distance_nats)(distances) + timing + PARTNER_NATS, 0)
    rows, columns = csgraph.min_weight_full_bipartite_matching(csr_array(gains + 1), maximize=True)
    kept = gains[rows, columns] > 0
    return float(gains[rows, columns].sum()), rows[kept], columns[kept]


def _first_guesses(
    view: tuple[_Averages, _Averages], timing: Floats, reach: int
) -> list[tuple[Indices, Indices]]:
    """Return the pairs by shape whatever the size, and none, which stands for no shared change."""
    one, other = (
        side.waves / np.linalg.norm(side.waves + 1e-12, axis=(1, 2), keepdims=True) for side in view
    )
    by_shape = _pairs(shape_distances(one, other, reach)[0].astype(float), timing)[1:]
    return [by_shape, (np.zeros(0, int), np.zeros(0, int))]


def _fit(
    views: list[tuple[_Averages, _Averages]],
    timing: Floats,
    reach: int,
    pairs: tuple[Indices, Indices],
) -> tuple[float, Floats, Floats, Indices, Indices]:
    """Fit the shared change and the pairs in turn. Return nats, distances, lags and the pairs."""
    rows, columns = pairs
    for _ in range(ROUNDS):
        logs, lags = np.zeros(timing.shape), []
        for weight, (early, late) in zip(BAND_WEIGHTS, views, strict=True):
            waves = early.waves
            if rows.size:
                waves = _changed_alike(waves, early.waves[rows], late.waves[columns])
            distances, lag = shape_distances(waves, late.waves, reach)
            errors = np.add.outer(early.errors, late.errors)
            logs += weight * np.log(np.maximum(distances - errors, errors / 3) + 1e-6)
            lags.append(lag)
        nats, rows, columns = _pairs(np.exp(logs), timing)
    return nats, np.exp(logs), lags[0], rows, columns


def _standing_out(distances: Floats, rows: Indices, columns: Indices) -> Floats:
    """Return for each pair the nats by which it is nearer than each side's next best partner."""
    others = np.minimum(distances, CHANCE_DISTANCE)
    others[rows, columns] = CHANCE_DISTANCE
    next_best = np.sqrt(others.min(axis=1)[rows] * others.min(axis=0)[columns])
    ratios: Floats = next_best / (distances[rows, columns] + LEAST_DISTANCE)
    return NATS_PER_LOG_DISTANCE * np.log(ratios)


def _energies(waves: Samples) -> Floats:
    return np.asarray(np.square(waves).sum(axis=(1, 2)) + 1e-20, float)


def _changed_alike(waves: Samples, early: Samples, late: Samples) -> Samples:
    """Return the waves through the filter exp(a + b·√f) that takes most early waves to the late."""
    size = 2 * waves.shape[2]
    one, two = (np.linalg.norm(np.fft.rfft(each, size), axis=1) + 1e-10 for each in (early, late))
    terms = np.vander(np.sqrt(np.linspace(0, 1, one.shape[1])), 2)
    weights = one * two / (one * two).sum(axis=1, keepdims=True)
    ratios = np.log(two / one)
    share = np.ones((len(one), 1))
    for _ in range(ROUNDS):  # a pair that changed in its own way counts for less
        total = (share * weights).sum(axis=0)
        mean = (share * weights * ratios).sum(axis=0) / total
        line = terms @ np.linalg.lstsq(terms * np.sqrt(total)[:, None], mean * np.sqrt(total))[0]
        share = 1 / (0.01 + (weights * (ratios - line) ** 2).sum(axis=1, keepdims=True))
    changed = np.fft.irfft(np.fft.rfft(waves, size) * np.exp(line), size)
    return np.asarray(changed[..., : waves.shape[2]], np.float32)


def _timing_nats(before: Sequence[Times], after: Sequence[Times], change_s: float) -> Floats:
    """Return the evidence of the interval across the change and of the rates, by pair."""
    last_s, early_s = np.array([_edge(each, change_s, -1) for each in before]).T
    first_s, late_s = np.array([_edge(each, change_s, 0) for each in after]).T
    periods = (first_s - last_s[:, None]) / np.sqrt(np.outer(early_s, late_s))
    phase = np.log(interval_density(periods) / UNRELATED_DENSITY + np.exp(LEAST_PHASE_NATS))
    return np.asarray(np.nan_to_num(phase + rate_nats(early_s[:, None], late_s)))


def _edge(times_s: Times, change_s: float, index: int) -> tuple[float, float]:
    """Return a train's firing nearest the change and its period there, or NaN if it is silent."""
    away_s = np.abs(times_s - change_s)
    near_s = times_s[(away_s > TRANSIT_S) & (away_s < NEAR_S)]
    if near_s.size < LEAST_FIRINGS:
        return np.nan, np.nan
    return float(near_s[index]), float(np.median(np.diff(near_s)))
