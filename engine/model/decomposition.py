"""Everything that an edit can change."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from .arrays import Times
from .settings import Settings
from .stretches import Stretches, united
from .timeline import Findings, Firings, Marks
from .unit import Unit


@dataclass(frozen=True)
class Decomposition:
    """Units and their firings. The residual is derived from these and the recording."""

    settings: Settings = field(default_factory=Settings)
    units: Mapping[int, Unit] = field(default_factory=dict)  # by id, in rising order
    firings: Firings = field(default_factory=Firings)
    marks: Marks = field(default_factory=Marks)
    method: str = ""  # of the last automatic run; empty if there was none
    remark: str = ""  # what that run has to say, such as why it found no unit
    scanned_s: float = 0.0  # how far the guided scan has come
    findings: Findings = field(default_factory=Findings)  # of the automatic runs
    excluded_s: Stretches = ()  # what the operator has left out; no firing lies there

    def __post_init__(self) -> None:
        object.__setattr__(self, "excluded_s", united(self.excluded_s))  # JSON gives lists

    def train(self, unit: int) -> Times:
        """Return a unit's firing times in seconds."""
        return self.firings.of_unit(unit).time_s

    @property
    def next_unit_id(self) -> int:
        return max(self.units, default=0) + 1

    def with_unit(self, unit: Unit) -> "Decomposition":
        """Add a unit, in place of one with its id."""
        return replace(self, units=dict(sorted({**self.units, unit.id: unit}.items())))

    def without_unit(self, unit: int) -> "Decomposition":
        """Remove a unit, with its firings and marks."""
        return replace(
            self,
            units={id_: kept for id_, kept in self.units.items() if id_ != unit},
            firings=self.firings[self.firings.unit != unit],
            marks=self.marks[self.marks.unit != unit],
        )
