"""Each unit's train, for the displays. An edit renews only those that it touches."""

from collections.abc import Mapping

from ....engine.analysis.firing.train import Train
from ....engine.model import Decomposition, Edit


def trains_of(decomposition: Decomposition) -> dict[int, Train]:
    return {unit: _train(decomposition, unit) for unit in decomposition.units}


def trains_after(
    trains: Mapping[int, Train], before: Decomposition, after: Decomposition
) -> Mapping[int, Train]:
    if after is before:
        return trains
    if after.excluded_s != before.excluded_s:
        return trains_of(after)
    edit = Edit.between(before, after)
    changed = {*edit.removed.firings.unit.tolist(), *edit.added.firings.unit.tolist()}
    kept = trains.keys() - changed
    return {unit: trains[unit] if unit in kept else _train(after, unit) for unit in after.units}


def _train(found: Decomposition, unit: int) -> Train:
    return Train(found.train(unit), excluded_s=found.excluded_s)
