"""What a report lists for each unit, and how a measure says that it cannot be had."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Absent:
    reason: str


Value: TypeAlias = float | Absent


@dataclass(frozen=True)
class Measure:
    key: str  # in JSON
    label: str
    unit: str
    decimals: int


SHAPE = (
    Measure("amplitude_uv", "unfiltered amplitude", "µV", 0),
    Measure("duration_ms", "duration", "ms", 1),
    Measure("phases", "phases", "", 0),
    Measure("turns", "turns", "", 0),
    Measure("rise_rate_v_per_s", "rise rate", "V/s", 2),
)
NOISE = Measure("noise_uv", "noise", "µV", 1)
RHYTHM = (
    Measure("firing_rate_hz", "rate", "Hz", 1),
    Measure("interval_cv_percent", "detrended CV", "%", 0),
    Measure("identified_percent", "identified", "%", 0),
)
FORCE = (  # in the unit of the record's force
    Measure("recruitment_force", "recruited", "", 2),
    Measure("derecruitment_force", "derecruited", "", 2),
)
MEASURES = (*SHAPE, *RHYTHM, *FORCE)


def all_absent(measures: tuple[Measure, ...], reason: str) -> dict[str, Value]:
    return {measure.key: Absent(reason) for measure in measures}


def keyed(measures: tuple[Measure, ...], *values: Value) -> dict[str, Value]:
    """Return the values by the keys of their measures."""
    return {measure.key: value for measure, value in zip(measures, values, strict=True)}
