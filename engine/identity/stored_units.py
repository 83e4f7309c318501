"""Putting the units of a decomposition before the judge, with no signal at hand."""

from functools import lru_cache

import numpy as np

from ..matching.waveforms.interpolation import centred
from ..matching.waveforms.templates import HALF_S
from ..model import Decomposition, FindingKind, Samples, Unit
from ..trains.lags import repeating_lag_s
from .same_unit import Profile, Verdict, likeness, same_unit

COMPARED_SHARE = 0.6  # of the templates' length; their ends hold more noise than potential
DOUBTFUL_NATS = -1.0  # the log odds of one unit, from which two are doubted and count as pieces
REPEAT_NATS = 10.0  # in favour of one unit, if one train repeats the other at a fixed lag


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


@lru_cache(maxsize=4096)  # an edit leaves most pairs as they were
def verdict_on(one: Profile, other: Profile) -> Verdict:
    """Return `same_unit`, and take two trains that mark the same potentials for one unit."""
    few_s, many_s = sorted((one.times_s, other.times_s), key=len)
    if repeating_lag_s(few_s[:: 1 + few_s.size // 50], many_s) is not None:
        return Verdict(lambda: likeness(one, other), REPEAT_NATS)
    return same_unit(one, other)


def told_apart(one: Unit, other: Unit) -> bool:
    """Tell whether the operator has said that they are two units."""
    said = one.id in other.distinct_from or other.id in one.distinct_from
    return said or (one.accepted and other.accepted)


def on_one_site(decomposition: Decomposition, one: Profile, other: Profile) -> bool:
    """Tell whether no move to another site lies between the middles of two trains."""
    moves_s = decomposition.findings.of_kind(FindingKind.NEW_SITE).time_s
    middles_s = [each.times_s[each.times_s.size // 2] for each in (one, other)]
    return not np.ptp(np.searchsorted(moves_s, middles_s))


@lru_cache(maxsize=256)
def _profile(unit: Unit, times: bytes, half: int, rate_hz: float) -> Profile:
    def wave_at(time_s: float) -> Samples:
        return centred(unit.template_at(time_s).wave, half)

    wave = wave_at(unit.templates[len(unit.templates) // 2].from_s)
    noise = unit.spread**2 * float(np.square(wave).sum())
    return Profile(np.frombuffer(times), wave_at, rate_hz, wave[None][:0], noise, 0.0)
