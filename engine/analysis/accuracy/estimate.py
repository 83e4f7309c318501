"""How accurate a decomposition probably is, with no reference.

It asks three things: are each train's firings right, is each unit whole, and how many clear
potentials does no unit explain? docs/estimated-accuracy.md has the reasons and the limits.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...identity.same_unit import Profile
from ...identity.stored_units import likely_joins, open_verdicts, unit_profiles
from ...identity.train_errors import Quality, train_quality
from ...model import Decomposition, FindingKind, Firings, Stretches
from .lost_trains import lost_firings

PARTING_S = 2.0  # for each edge of an excluded stretch: far more than any unit's period


@dataclass(frozen=True)
class Estimate:
    """Each unit's expected errors, with the causes that concern whole trains."""

    units: Mapping[int, Quality]
    pieces: Mapping[int, int]  # by unit: the larger one that it probably is a piece of
    lost: Mapping[int, float]  # by unit: the firings in its silences while the others went on
    unexplained: float  # clear potentials of no unit, beyond those that the units miss
    labels: Mapping[int, str]  # by unit: the operator's, which leaves its own estimate as it is

    @property
    def whole(self) -> Quality:
        """What is left to review: an accepted unit has no error, and a rejected one is left out."""
        left = (
            Quality(each.firings) if self.labels[id_] == "accepted" else each
            for id_, each in self.units.items()
            if self.labels[id_] != "rejected"
        )
        return pooled([*left, Quality(missed=self.unexplained)])


def estimate(decomposition: Decomposition) -> Estimate:
    """Return the expected errors."""
    firings, units = decomposition.firings, decomposition.units
    profiles = unit_profiles(decomposition)
    pieces = _pieces(decomposition, profiles)
    trains = {id_: profiles[id_].times_s for id_ in units if id_ not in pieces}
    for piece, whole in pieces.items():
        trains[whole] = np.sort(np.concatenate([trains[whole], profiles[piece].times_s]))
    lost = lost_firings(decomposition, trains)
    qualities = {}
    for id_ in units:
        own = firings.of_unit(id_)
        quality = train_quality(_parted(own, decomposition.excluded_s))
        if id_ in pieces:  # its firings are right, but under a number that is not their unit's
            quality = Quality(len(own), false=len(own))
        qualities[id_] = replace(quality, missed=quality.missed + lost.get(id_, 0.0))
    unexplained = int(decomposition.findings.of_kind(FindingKind.UNEXPLAINED).count.sum())
    beyond = max(unexplained - pooled(qualities.values()).missed, 0)
    return Estimate(qualities, pieces, lost, beyond, {id_: units[id_].label for id_ in units})


def _parted(train: Firings, excluded_s: Stretches) -> Firings:
    """Return the train with each excluded stretch made a long pause, which hides no firing."""
    if not excluded_s:
        return train
    later_s = PARTING_S * np.searchsorted(np.ravel(excluded_s), train.time_s, "right")
    return Firings.of(train.time_s + later_s, train.unit, train.confidence, train.by_operator)


def pooled(qualities: Iterable[Quality]) -> Quality:
    each = list(qualities)
    return Quality(
        sum(q.firings for q in each), sum(q.false for q in each), sum(q.missed for q in each)
    )


def whole_quality(decomposition: Decomposition) -> Quality:
    return estimate(decomposition).whole


def need_of_review(units: int, errors: float) -> float:
    """Return the key that ranks recordings: the expected errors, or infinity with no unit."""
    return errors if units else math.inf


def _pieces(decomposition: Decomposition, profiles: Mapping[int, Profile]) -> dict[int, int]:
    """Return the unit of which each piece is one. The surest pairs are joined first."""
    units = decomposition.units
    verdicts = open_verdicts(decomposition, profiles)
    nats = {pair: verdict.nats for pair, verdict in verdicts.items() if not verdict.excluded}
    groups = {id_: {id_} for id_ in units}
    for one, other in likely_joins(nats, nats):
        joined = groups[one] | groups[other]
        groups |= dict.fromkeys(joined, joined)
    ranks = {id_: (not units[id_].accepted, -profiles[id_].times_s.size, id_) for id_ in units}
    leaders = {id_: min(group, key=ranks.__getitem__) for id_, group in groups.items()}
    return {id_: leader for id_, leader in leaders.items() if id_ != leader}
