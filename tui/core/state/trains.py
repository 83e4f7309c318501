"""Each unit's train, for the displays. An edit renews only those that it touches."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial

from ....engine.analysis.accuracy.estimate import Estimate, estimate
from ....engine.analysis.firing.train import Train
from ....engine.identity.train_errors import Quality
from ....engine.model import Decomposition, Edit

RERATE_SHARE = 0.002  # a train's quality is estimated again once this share of it has changed


@dataclass(frozen=True, eq=False)
class RatedTrain(Train):
    quality: Callable[[], Quality]  # slow for a long train, so it is worked out once, if asked for
    changes: int = 0  # firings added or removed since the quality was estimated


def trains_of(decomposition: Decomposition) -> dict[int, RatedTrain]:
    estimated = cache(partial(estimate, decomposition))
    return {unit: _rated(decomposition, unit, estimated) for unit in decomposition.units}


def trains_after(
    trains: Mapping[int, RatedTrain], before: Decomposition, after: Decomposition
) -> Mapping[int, RatedTrain]:
    if after is before:
        return trains
    # A merger, a split or an exclusion bears on every unit.
    if (after.units.keys(), after.excluded_s) != (before.units.keys(), before.excluded_s):
        return trains_of(after)
    edit = Edit.between(before, after)
    changed = Counter(edit.removed.firings.unit.tolist() + edit.added.firings.unit.tolist())

    estimated = cache(partial(estimate, after))

    def renewed(unit: int) -> RatedTrain:
        old = trains.get(unit)
        if old and not changed[unit]:
            return old
        firings = after.firings.of_unit(unit)
        if old and (changes := old.changes + changed[unit]) < RERATE_SHARE * len(firings):
            return RatedTrain(firings.time_s, old.quality, changes, excluded_s=after.excluded_s)
        return _rated(after, unit, estimated)

    return {unit: renewed(unit) for unit in after.units}


def _rated(found: Decomposition, unit: int, estimated: Callable[[], Estimate]) -> RatedTrain:
    return RatedTrain(
        found.train(unit), lambda: estimated().units[unit], excluded_s=found.excluded_s
    )
