"""Two decompositions of one stretch of time: which units are the same, and where they differ.

Side A is the reference in the words "missed" and "extra". Nothing else favours a side.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...model import Firings, Indices, Times
from ...trains.lags import Lag, commonest_lag

TOLERANCE_S = 0.0005  # within which two firings are the same, once the lag is removed
MAX_LAG_S = 0.010  # tools and electrodes mark different points of one potential
MIN_AGREEMENT = 0.2  # unrelated trains stay well below this
SAME_WAVEFORM_S = 0.001  # two units' templates fit one waveform at times this near
MIN_SHARED = 5  # firings, below which the lag between two unpaired units is chance
MAX_NEIGHBOURS = 16  # of one unit within the lag's range; bounds the work on absurd trains


@dataclass(frozen=True)
class Pair:
    """A unit of A and its partner in B. Their agreement is hits / (hits + missed + extra)."""

    unit_a: int
    unit_b: int
    lag_s: float  # B's times less A's
    hits: int
    missed: int  # firings that only A's unit has
    extra: int  # and only B's

    @property
    def agreement(self) -> float:
        return self.hits / (self.hits + self.missed + self.extra)


@dataclass(frozen=True)
class Disagreement:
    """A firing that one side lacks, or that the sides give to units that are not a pair."""

    time_s: float  # A's, if it has the firing
    kind: Literal["missed", "extra", "reassigned"]
    unit_a: int | None
    unit_b: int | None
    time_b_s: float | None


@dataclass(frozen=True, eq=False)
class Comparison:
    pairs: tuple[Pair, ...]  # by A's unit
    only_a: Mapping[int, int]  # the count of firings of each unit without a partner
    only_b: Mapping[int, int]
    disagreements: tuple[Disagreement, ...]  # in time order
    partners: Indices  # for each of B's firings, the index of the same one in A, or -1

    def agreement(self, ignoring: Collection[int] = ()) -> float | None:
        """Return hits over hits, missed and extra, pooled over A's units but those named."""
        pairs = [pair for pair in self.pairs if pair.unit_a not in ignoring]
        total = sum(pair.hits + pair.missed + pair.extra for pair in pairs)
        total += sum(count for unit, count in self.only_a.items() if unit not in ignoring)
        return sum(pair.hits for pair in pairs) / total if total else None

    def settled(self, disagreement: Disagreement) -> "Comparison":
        """Return the counts and the list once A has B's version. `partners` is not renewed."""
        pairs = []
        for pair in self.pairs:
            lost, won = pair.unit_a == disagreement.unit_a, pair.unit_b == disagreement.unit_b
            pairs.append(
                replace(
                    pair, hits=pair.hits + won, missed=pair.missed - lost, extra=pair.extra - won
                )
            )
        only_a = {unit: n - (unit == disagreement.unit_a) for unit, n in self.only_a.items()}
        left = tuple(each for each in self.disagreements if each is not disagreement)
        return replace(self, pairs=tuple(pairs), only_a=only_a, disagreements=left)


def compare(a: Firings, b: Firings) -> Comparison:
    """Return the units paired one to one for the greatest sum of agreements, and what differs."""
    rows_a, rows_b = _rows_by_unit(a), _rows_by_unit(b)
    lags, matches = {}, {}
    agreements = np.zeros((len(rows_a), len(rows_b)))
    for (i, unit_a), (j, unit_b) in product(enumerate(rows_a), enumerate(rows_b)):
        train_a, train_b = a.time_s[rows_a[unit_a]], b.time_s[rows_b[unit_b]]
        lag = commonest_lag(train_a, train_b, MAX_LAG_S, TOLERANCE_S, MAX_NEIGHBOURS)
        lags[unit_a, unit_b] = lag
        both = train_a.size + train_b.size
        if lag.shared >= MIN_AGREEMENT * (both - lag.shared):
            in_a, _ = matches[i, j] = _match(train_a, train_b - lag.lag_s, TOLERANCE_S)
            agreements[i, j] = in_a.size / (both - in_a.size)
    agreements[agreements < MIN_AGREEMENT] = 0

    pairs, partners = [], np.full(len(b), -1)
    for i, j in zip(*linear_sum_assignment(agreements, maximize=True), strict=True):
        if agreements[i, j]:
            unit_a, unit_b = list(rows_a)[i], list(rows_b)[j]
            in_a, in_b = matches[i, j]
            partners[rows_b[unit_b][in_b]] = rows_a[unit_a][in_a]
            missed, extra = rows_a[unit_a].size - in_a.size, rows_b[unit_b].size - in_b.size
            pairs.append(Pair(unit_a, unit_b, lags[unit_a, unit_b].lag_s, in_a.size, missed, extra))

    left_a, left_b = a[~np.isin(np.arange(len(a)), partners)], b[partners < 0]
    related = {
        (unit_a, unit_b): lag
        for (unit_a, unit_b), lag in lags.items()
        if lag.shared
        >= max(MIN_AGREEMENT * min(rows_a[unit_a].size, rows_b[unit_b].size), MIN_SHARED)
    }
    only_a = {u: own.size for u, own in rows_a.items() if all(p.unit_a != u for p in pairs)}
    only_b = {u: own.size for u, own in rows_b.items() if all(p.unit_b != u for p in pairs)}
    differing = _disagreements(left_a, left_b, pairs, related)
    return Comparison(tuple(pairs), only_a, only_b, differing, partners)


def _rows_by_unit(firings: Firings) -> dict[int, Indices]:
    return {int(unit): np.flatnonzero(firings.unit == unit) for unit in np.unique(firings.unit)}


def _match(a: Times, b: Times, tolerance_s: float) -> tuple[Indices, Indices]:
    """Return the indices of the most firings that match one to one."""
    first = np.searchsorted(b, a - tolerance_s)
    stop = np.searchsorted(b, a + tolerance_s, "right")
    near = np.flatnonzero(stop > first)
    found, free = [], 0
    for index, low, high in np.column_stack([near, first[near], stop[near]]).tolist():
        if (partner := max(low, free)) < high:
            found.append((index, partner))
            free = partner + 1
    in_a, in_b = np.array(found, np.intp).reshape(-1, 2).T
    return in_a, in_b


def _disagreements(
    a: Firings, b: Firings, pairs: list[Pair], related: Mapping[tuple[int, int], Lag]
) -> tuple[Disagreement, ...]:
    """Return the unmatched firings. One of each side on the same waveform make one entry.

    Units that share many firings, as the halves of a split unit do, have a lag of their own and are
    tried first. For the others, the lag of either unit to its partner is used.
    """
    left_a, left_b = a.times_by_unit(), b.times_by_unit()
    lags_a_s = {pair.unit_a: pair.lag_s for pair in pairs}
    lags_b_s = {pair.unit_b: pair.lag_s for pair in pairs}
    paired = {(pair.unit_a, pair.unit_b) for pair in pairs}
    crossings = [units for units in product(left_a, left_b) if units not in paired]
    crossings.sort(key=lambda units: -related[units].shared if units in related else 0)
    found = []
    for unit_a, unit_b in crossings:
        lag = related.get((unit_a, unit_b))
        lag_s = lag.lag_s if lag else lags_b_s.get(unit_b, lags_a_s.get(unit_a, 0.0))
        train_a, train_b = left_a[unit_a], left_b[unit_b]
        in_a, in_b = _match(train_a, train_b - lag_s, SAME_WAVEFORM_S)
        for time_s, time_b_s in zip(train_a[in_a].tolist(), train_b[in_b].tolist(), strict=True):
            found.append(Disagreement(time_s, "reassigned", unit_a, unit_b, time_b_s))
        left_a[unit_a], left_b[unit_b] = np.delete(train_a, in_a), np.delete(train_b, in_b)
    for unit, train in left_a.items():
        found += [Disagreement(time_s, "missed", unit, None, None) for time_s in train.tolist()]
    for unit, train in left_b.items():
        found += [Disagreement(time_s, "extra", None, unit, time_s) for time_s in train.tolist()]
    return tuple(sorted(found, key=lambda each: each.time_s))
