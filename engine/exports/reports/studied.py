"""The trains that a study measures: a session's, or those of a table of firings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from ...analysis.accuracy.estimate import estimate
from ...editing.selection import selected
from ...identity.train_errors import train_quality
from ...model import Decomposition, MuaptError, Stretches, Times
from ...model.selection import EVERYTHING, Selection
from ...readers.annotations.annotation import Annotation
from ..rejections import rejection_warnings


@dataclass(frozen=True)
class Studied:
    name: str
    trains: Mapping[int, Times]  # of the units that fire
    names: Mapping[int, str]
    accuracies: Mapping[int, float | None]  # estimated
    duration_s: float | None = None  # of the record; a table of firings does not say
    excluded_s: Stretches = ()
    labels: Mapping[int, str] = field(default_factory=dict)  # the operator's
    cautions: Sequence[str] = ()
    selection: str = ""  # in words

    def __post_init__(self) -> None:
        if not self.trains:
            raise MuaptError(f"{self.name} has no firing to measure. Decompose it first.")

    @classmethod
    def of_session(
        cls, name: str, whole: Decomposition, duration_s: float, selection: Selection = EVERYTHING
    ) -> Self:
        found, chosen = selected(whole, selection, duration_s)
        firing = found.firings.times_by_unit()
        units = [found.units[unit] for unit in chosen if unit in firing]
        if len(whole.firings) and not units:
            raise MuaptError(f"{name} has no firing in what is chosen ({selection}). Choose more.")
        qualities = estimate(found).units
        return cls(
            name,
            {unit.id: firing[unit.id] for unit in units},
            {unit.id: unit.name for unit in units},
            {unit.id: qualities[unit.id].accuracy for unit in units},
            duration_s,
            found.excluded_s,
            {unit.id: unit.label for unit in units},
            rejection_warnings(name, units),
            str(selection),
        )

    @classmethod
    def of_annotation(cls, name: str, found: Annotation) -> Self:
        trains = found.firings.times_by_unit()
        names = {u: "" if found.labels[u] == str(u) else found.labels[u] for u in trains}
        accuracies = {u: train_quality(found.firings.of_unit(u)).accuracy for u in trains}
        return cls(name, trains, names, accuracies)

    @property
    def lines(self) -> list[str]:
        """What a page says first, if not all was measured."""
        return [f"Chosen: {self.selection}."] if self.selection else []

    def about(self, unit: int) -> dict[str, object]:
        """Return the keys with which every row about a unit begins."""
        return {
            "unit": unit,
            "unit_name": self.names[unit],
            "label": self.labels.get(unit, ""),
            "estimated_accuracy": self.accuracies[unit],
        }
