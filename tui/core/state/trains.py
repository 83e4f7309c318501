"""Each unit's train, for the displays. An edit renews only those that it touches."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

from ....engine.analysis.accuracy.estimate import Quality, train_quality
from ....engine.analysis.firing.train import Train
from ....engine.model import Decomposition, Edit, Firings

RERATE_SHARE = 0.002  # a train's quality is estimated again once this share of it has changed


@dataclass(frozen=True, eq=False)
class RatedTrain(Train):
    quality: Callable[[], Quality]  # slow for a long train, so it is worked out once, if asked for
    changes: int = 0  # firings added or removed since the quality was estimated


def trains_of(decomposition: Decomposition) -> dict[int, RatedTrain]:
    return {unit: _rated(decomposition.firings.of_unit(unit)) for unit in decomposition.units}


def trains_after(
    trains: Mapping[int, RatedTrain], before: Decomposition, after: Decomposition
) -> Mapping[int, RatedTrain]:
    if after is before:
        return trains
    edit = Edit.between(before, after)
    changed = Counter(edit.removed.firings.unit.tolist() + edit.added.firings.unit.tolist())

    def renewed(unit: int) -> RatedTrain:
        old = trains.get(unit)
        if old and not changed[unit]:
            return old
        firings = after.firings.of_unit(unit)
        if old and (changes := old.changes + changed[unit]) < RERATE_SHARE * len(firings):
            return RatedTrain(firings.time_s, old.quality, changes)
        return _rated(firings)

    return {unit: renewed(unit) for unit in after.units}


def _rated(firings: Firings) -> RatedTrain:
    return RatedTrain(firings.time_s, cache(partial(train_quality, firings)))
