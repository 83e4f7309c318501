"""Putting the units of a decomposition before the judge, with no signal at hand."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import combinations
from typing import TypeAlias

import numpy as np

from ..matching.waveforms.interpolation import centred
from ..matching.waveforms.templates import HALF_S, well_averaged
from ..model import Decomposition, FindingKind, Samples, Unit
from ..trains.lags import repeating_lag_s
from .same_unit import Profile, Verdict, likeness, same_unit
from .timing import compare_ahead

COMPARED_SHARE = 0.6  # of the templates' length; their ends hold more noise than potential
DOUBTFUL_NATS = -1.0  # the log odds of one unit, from which two are doubted and count as pieces
REPEAT_NATS = 10.0  # in favour of one unit, if one train repeats the other at a fixed lag

Pair: TypeAlias = tuple[int, int]


def unit_profiles(
    decomposition: Decomposition, rate_hz: float | None = None, half: int | None = None
) -> dict[int, Profile]:
    """Return a profile of each unit, by id. Its waves reach `half` samples to each side.

    Without the rate, lags are only roughly in seconds.
    """
    units, trains = decomposition.units.values(), decomposition.firings.times_by_unit()
    longest = max((unit.templates[0].half for unit in units), default=0)
    rate_hz = rate_hz or max(longest, 1) / HALF_S
    half = half or max(round(COMPARED_SHARE * longest), min(longest, 15))
    return {
        unit.id: _profile(unit, trains.get(unit.id, np.zeros(0)).tobytes(), half, rate_hz)
        for unit in units
    }


@lru_cache(maxsize=1 << 15)  # an edit leaves most pairs as they were
def verdict_on(one: Profile, other: Profile) -> Verdict:
    """Return `same_unit`, and take two trains that mark the same potentials for one unit."""
    few_s, many_s = sorted((one.times_s, other.times_s), key=len)
    if repeating_lag_s(few_s[:: 1 + few_s.size // 50], many_s) is not None:
        return Verdict(lambda: likeness(one, other), REPEAT_NATS)
    return same_unit(one, other)


def open_verdicts(
    decomposition: Decomposition, profiles: Mapping[int, Profile]
) -> dict[Pair, Verdict]:
    """Return the verdict on each pair that may be one unit. The accepted or larger one is first."""
    units = decomposition.units
    ids = [id_ for id_ in units if profiles[id_].times_s.size]
    ids.sort(key=lambda id_: (not units[id_].accepted, -profiles[id_].times_s.size))
    sites = _sites(decomposition, {id_: profiles[id_] for id_ in ids})
    for id_ in ids:
        compare_ahead(profiles[id_].train, [profiles[each].train for each in ids if each != id_])
    return {
        (one, other): verdict_on(profiles[one], profiles[other])
        for one, other in combinations(ids, 2)
        if sites[one] == sites[other] and not _told_apart(units[one], units[other])
    }


def likely_joins(nats: Mapping[Pair, float], possible: Collection[Pair]) -> list[Pair]:
    """Return the pairs to join, the surest first. Any two in one group must be `possible`."""
    groups = {id_: {id_} for pair in nats for id_ in pair}
    joins = []
    for one, other in sorted(nats, key=lambda pair: -nats[pair]):
        if nats[one, other] < DOUBTFUL_NATS:
            break
        joined = groups[one] | groups[other]
        pairs = combinations(joined, 2)
        if other not in groups[one] and all(p in possible or p[::-1] in possible for p in pairs):
            groups |= dict.fromkeys(joined, joined)
            joins.append((one, other))
    return joins


def _told_apart(one: Unit, other: Unit) -> bool:
    """Tell whether the operator has said that they are two units."""
    said = one.id in other.distinct_from or other.id in one.distinct_from
    return said or (one.accepted and other.accepted)


def _sites(decomposition: Decomposition, profiles: Mapping[int, Profile]) -> dict[int, int]:
    """Return how many moves to another site come before the middle of each train."""
    moves_s = decomposition.findings.of_kind(FindingKind.NEW_SITE).time_s
    middles_s = [each.times_s[each.times_s.size // 2] for each in profiles.values()]
    return dict(zip(profiles, np.searchsorted(moves_s, middles_s).tolist(), strict=True))


@lru_cache(maxsize=1024)
def _profile(unit: Unit, times: bytes, half: int, rate_hz: float) -> Profile:
    unit = well_averaged(unit)

    def wave_at(time_s: float) -> Samples:
        return centred(unit.template_at(time_s).wave, half)

    wave = wave_at(unit.templates[len(unit.templates) // 2].from_s)
    noise = unit.spread**2 * float(np.square(wave).sum())
    return Profile(np.frombuffer(times), wave_at, rate_hz, wave[None][:0], noise, 0.0)
