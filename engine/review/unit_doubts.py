"""The doubts about whole units: two that may be one, and one that may be two."""

from itertools import combinations

from ..identity.same_unit import Profile
from ..identity.splitting import MIXED_SHARE, foreign_share
from ..identity.stored_units import (
    DOUBTFUL_NATS,
    on_one_site,
    told_apart,
    unit_profiles,
    verdict_on,
)
from ..model import Decomposition, Times
from .doubt import Doubt


def unit_doubts(decomposition: Decomposition, rate_hz: float) -> list[Doubt]:
    units, all_profiles = decomposition.units, unit_profiles(decomposition, rate_hz)
    profiles = {id_: each for id_, each in all_profiles.items() if each.times_s.size}
    doubts = [
        _duplicate_doubt(profiles[survivor], profiles[other], survivor, other)
        for survivor, other in combinations(
            sorted(profiles, key=lambda id_: -profiles[id_].times_s.size), 2
        )
        if not told_apart(units[survivor], units[other])
        and on_one_site(decomposition, profiles[survivor], profiles[other])
    ]
    for id_, profile in profiles.items():
        if not (units[id_].accepted or units[id_].unmixed):
            doubts.append(_mixed_doubt(id_, profile.times_s))
    return [doubt for doubt in doubts if doubt]


def _duplicate_doubt(larger: Profile, smaller: Profile, survivor: int, other: int) -> Doubt | None:
    verdict = verdict_on(larger, smaller)
    if verdict.nats < DOUBTFUL_NATS:
        return None
    distance, train_s = verdict.likeness.distance, smaller.times_s
    reason = f"Units {survivor} and {other} differ by {distance:.0%} and make one train"
    return Doubt("duplicate", other, _middle_s(train_s), train_s.size, reason, survivor)


def _mixed_doubt(unit: int, train_s: Times) -> Doubt | None:
    if foreign_share(train_s) <= MIXED_SHARE:
        return None
    reason = f"Unit {unit} may be two: many of its intervals are too short for one"
    return Doubt("mixed", unit, _middle_s(train_s), train_s.size / 2, reason)


def _middle_s(train_s: Times) -> tuple[float]:
    return (float(train_s[train_s.size // 2]),)
