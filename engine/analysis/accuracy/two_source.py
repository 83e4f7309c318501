"""The two-source test: the units that two electrodes both saw, and how well their trains agree."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import bdtrc

from ...model import Firings, MuaptError, Times
from ...trains.lags import densest_cluster
from .comparison import MAX_LAG_S, MIN_SHARED, TOLERANCE_S, Comparison, Disagreement, Pair, compare

MAX_CHANCE = 0.001  # that the whole search finds a common unit among unrelated trains
PIECE = 60  # firings; few enough that the clocks' drift stays within the tolerance
PIECES = 6  # of each train, since the records may share only a part of their time
MATCHES = 12  # the best matches of a piece that are followed up
CLOCKS = 3  # the best of those, on which all units are compared
MIN_DRIFT_SPAN_S = 2.0  # over less, a slope is mostly jitter


@dataclass(frozen=True)
class ClockOffset:
    """B's time is `offset_s` + (1 + `drift`) × A's."""

    offset_s: float
    drift: float = 0.0

    def lead_s(self, a_s: float) -> float:
        """Return B's time less A's, at a time on A's clock."""
        return self.offset_s + self.drift * a_s


@dataclass(frozen=True, eq=False)
class TwoSource:
    clock: ClockOffset
    overlap_s: tuple[float, float]  # on A's clock, as are all times here
    comparison: Comparison  # its pairs and disagreements are the common units' alone
    chances: tuple[float, ...]  # for each pair, of as many hits anywhere in the search

    @property
    def agreement(self) -> float | None:
        return self.comparison.agreement(ignoring=self.comparison.only_a)


def two_source(a: Firings, b: Firings, clock: ClockOffset | None = None) -> TwoSource | None:
    """Return the comparison of the common units, or None if no clock is given or found."""
    for name, side in (("A", a), ("B", b)):
        if not len(side):
            raise MuaptError(f"{name} has no firing, so no unit is common. Decompose it first.")
    if clock:
        return _compare_at(a, b, clock, 2 * MAX_LAG_S)
    searched_s = float(np.ptp(a.time_s) + np.ptp(b.time_s))
    tried = [_compare_at(a, b, each, searched_s) for each in _likely_clocks(a, b)]
    best = max(tried, key=lambda t: sum(p.hits for p in t.comparison.pairs), default=None)
    if best is None or not best.comparison.pairs:
        return None
    # The clock is one unit's, with that unit's lag in it. The median lag is the better guess.
    lag_s = float(np.median([pair.lag_s for pair in best.comparison.pairs]))
    return _compare_at(a, b, replace(best.clock, offset_s=best.clock.offset_s + lag_s), searched_s)


def _likely_clocks(a: Firings, b: Firings) -> list[ClockOffset]:
    """Return the clocks at which pieces of A's trains best match B's trains, the best first."""
    matches = []
    for train_a, train_b in product(a.times_by_unit().values(), b.times_by_unit().values()):
        count = min(PIECES, -(-2 * train_a.size // PIECE))
        found = []
        for start in np.unique(np.linspace(0, max(train_a.size - PIECE, 0), count).astype(int)):
            piece = train_a[start : start + PIECE]
            lags_s = densest_cluster(train_b - piece[:, None], 3 * TOLERANCE_S)
            found.append((lags_s.size, lags_s[lags_s.size // 2], np.median(piece)))
        size, offset_s, middle_s = max(found)
        if size >= MIN_SHARED:
            matches.append((size, train_a, train_b, ClockOffset(float(offset_s)), float(middle_s)))
    matches.sort(key=lambda match: -match[0])
    fitted = sorted(
        (_fit_clock(*match[1:]) for match in matches[:MATCHES]), key=lambda each: -each[0]
    )
    return [clock for _, clock in fitted[:CLOCKS]]


def _fit_clock(
    a: Times, b: Times, clock: ClockOffset, middle_s: float
) -> tuple[float, ClockOffset]:
    """Return hits² / firings, and the clock that is a line through the matching firings.

    The fit starts around `middle_s`, and its range doubles until it holds the whole train.
    """
    reach_s = MIN_DRIFT_SPAN_S
    while reach_s < 4 * max(np.ptp(a), MIN_DRIFT_SPAN_S):
        near = a[np.abs(a - middle_s) < reach_s]
        due_s = near + clock.offset_s + clock.drift * near
        partners = b[np.searchsorted((b[1:] + b[:-1]) / 2, due_s)]
        hit = np.abs(partners - due_s) < 2 * TOLERANCE_S
        if hit.sum() >= MIN_SHARED and np.ptp(near[hit]) >= MIN_DRIFT_SPAN_S:
            drift, offset_s = np.polyfit(near[hit], (partners - near)[hit], 1)
            clock = ClockOffset(float(offset_s), float(drift))
        reach_s *= 2
    return float(hit.sum() ** 2 / a.size), clock


def _compare_at(a: Firings, b: Firings, clock: ClockOffset, searched_s: float) -> TwoSource:
    """Return the comparison at one clock, of the pairs that have more hits than chance gives."""
    b = Firings.of((b.time_s - clock.offset_s) / (1 + clock.drift), b.unit)  # on A's clock
    start_s = float(max(a.time_s[0], b.time_s[0]))
    stop_s = max(float(min(a.time_s[-1], b.time_s[-1])), start_s)
    wide_s = start_s - MAX_LAG_S, stop_s + MAX_LAG_S
    a, b = a.between(*wide_s), b.between(*wide_s)
    trains_a, trains_b = a.times_by_unit(), b.times_by_unit()
    trials = len(trains_a) * len(trains_b) * max(searched_s / TOLERANCE_S, 1)
    found = compare(a, b)
    chances = {
        pair: trials * _chance(pair, trains_a[pair.unit_a], trains_b[pair.unit_b])
        for pair in found.pairs
    }
    common = [pair for pair, chance in chances.items() if chance < MAX_CHANCE]
    pairs = []
    listed: list[Disagreement] = []
    for pair in common:
        own = compare(a.of_unit(pair.unit_a), b.of_unit(pair.unit_b)).disagreements
        # At either end, the other record may not have been running.
        own = tuple(d for d in own if start_s + MAX_LAG_S < d.time_s < stop_s - MAX_LAG_S)
        missed = sum(each.kind == "missed" for each in own)
        pairs.append(replace(pair, missed=missed, extra=len(own) - missed))
        listed += own
    comparison = replace(
        found,
        pairs=tuple(pairs),
        only_a={u: t.size for u, t in trains_a.items() if all(p.unit_a != u for p in pairs)},
        only_b={u: t.size for u, t in trains_b.items() if all(p.unit_b != u for p in pairs)},
        disagreements=tuple(sorted(listed, key=lambda each: each.time_s)),
    )
    return TwoSource(clock, (start_s, stop_s), comparison, tuple(chances[p] for p in common))


def _chance(pair: Pair, a: Times, b: Times) -> float:
    """Return the probability of as many hits between unrelated trains, at one lag.

    Regular trains of one rate that meet once tend to meet again. So a firing's chance is at least
    that of two intervals being equal, by the spread of their differences.
    """
    if pair.hits < MIN_SHARED:
        return 1.0
    gaps_a, gaps_b = (np.quantile(np.diff(each), np.linspace(0.05, 0.95, 19)) for each in (a, b))
    spread_s = float(np.sqrt(2 * np.pi * np.mean((gaps_a - gaps_b[:, None]) ** 2)))
    room_s = min(spread_s, max(float(np.median(gaps_a)), float(np.median(gaps_b))))
    each = 2 * TOLERANCE_S / max(room_s, 2 * TOLERANCE_S)
    return float(bdtrc(pair.hits - 2, min(a.size, b.size), each))
