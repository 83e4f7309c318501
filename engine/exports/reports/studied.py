"""The trains that a study measures: a session's, or those of a table of firings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from ...analysis.accuracy.estimate import estimate
from ...identity.train_errors import train_quality
from ...model import Decomposition, MuaptError, Stretches, Times
from ...readers.annotations.annotation import Annotation


@dataclass(frozen=True)
class Studied:
    name: str
    trains: Mapping[int, Times]  # of the units that fire
    names: Mapping[int, str]
    accuracies: Mapping[int, float | None]  # estimated
    duration_s: float | None = None  # of the record; a table of firings does not say
    excluded_s: Stretches = ()

    def __post_init__(self) -> None:
        if not self.trains:
            raise MuaptError(f"{self.name} has no firing to measure. Decompose it first.")

    @classmethod
    def of_session(cls, name: str, found: Decomposition, duration_s: float) -> Self:
        trains = found.firings.times_by_unit()
        names = {unit: found.units[unit].name for unit in trains}
        qualities = estimate(found).units
        accuracies = {unit: qualities[unit].accuracy for unit in trains}
        return cls(name, trains, names, accuracies, duration_s, found.excluded_s)

    @classmethod
    def of_annotation(cls, name: str, found: Annotation) -> Self:
        trains = found.firings.times_by_unit()
        names = {u: "" if found.labels[u] == str(u) else found.labels[u] for u in trains}
        accuracies = {u: train_quality(found.firings.of_unit(u)).accuracy for u in trains}
        return cls(name, trains, names, accuracies)

    def about(self, unit: int) -> dict[str, object]:
        """Return the keys with which every row about a unit begins."""
        return {"unit": unit, "name": self.names[unit], "estimated_accuracy": self.accuracies[unit]}
