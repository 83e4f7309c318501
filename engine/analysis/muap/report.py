"""All that a report holds of one recording site, and statistics pooled over several."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...conditioning.exclusion import spliced
from ...model import (
    Decomposition,
    Progress,
    Recording,
    Samples,
    Stretches,
    Times,
    Unit,
    no_progress,
    part_of,
)
from ...model.stretches import outside
from ..firing.train import Train
from ..signal.samples import channel_outline
from .clean_averages import CleanAverage, clean_averages
from .firing_measures import measure_forces, measure_rhythm
from .measures import FORCE, MEASURES, NOISE, SHAPE, Absent, Measure, Value, all_absent
from .separation import Separation, separation_matrix
from .size_and_complexity import ShapeMeasures, measure_shape, upsampled

MIN_FIRINGS = 10  # fewer give neither a usable average nor a rhythm
FORCE_POINTS = 600
UNKNOWN_UNIT = "the EMG's unit is unknown; give it with --unit"


@dataclass(frozen=True, eq=False)
class UnitReport:
    unit: Unit
    train: Train
    values: dict[str, Value]  # by the key of each of `MEASURES`, and of `NOISE`
    channel: int | None = None  # the index of the one on which the MUAP is largest
    wave_mv: Times | None = None  # on that channel, with the firing time in the middle
    span_s: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Site:
    recording: Recording
    method: str
    units: list[UnitReport]
    force: tuple[Times, Samples] | None  # its outline
    separation: Separation | None  # None for fewer than two units that fire
    range_s: tuple[float, float]  # from the first time that counts to the last
    excluded_s: Stretches  # within that range
    accuracies: Mapping[int, float | None] = field(default_factory=dict)  # estimated
    facts: Mapping[str, Any] = field(default_factory=dict)  # about the session, for programs
    remarks: Sequence[str] = ()  # and in words
    rejected: bool = False  # the whole session, by the operator

    @property
    def pooled_units(self) -> list[UnitReport]:
        return [each for each in self.units if not self.rejected and each.unit.flaw != "rejected"]

    @property
    def force_unit(self) -> str | None:
        return self.recording.force.unit if self.recording.force else None


@dataclass(frozen=True)
class Pooled:
    measure: Measure
    unit: str
    count: int  # of the units that have it
    statistics: dict[str, Value]  # by each of `STATISTICS`


STATISTICS = ("mean", "sd", "median", "min", "max")


def measure_site(
    recording: Recording,
    decomposition: Decomposition,
    progress: Progress = no_progress,
    chosen: Sequence[int] | None = None,
) -> Site:
    """Return the measures of the chosen units, by default all, outside the excluded stretches."""
    chosen = list(decomposition.units) if chosen is None else chosen
    signal, firing = spliced(recording, decomposition)
    muaps = clean_averages(signal, firing, part_of(progress, 0.0, 0.7))
    units = []
    for index, id_ in enumerate(chosen):
        progress(0.7 + 0.3 * index / len(chosen), "measuring")
        train = Train(decomposition.train(id_), excluded_s=decomposition.excluded_s)
        units.append(_measure_unit(recording, decomposition.units[id_], train, muaps.get(id_)))
    kept_s = outside(decomposition.excluded_s, 0, recording.duration_s)
    range_s = (kept_s[0][0], kept_s[-1][1]) if kept_s else (0.0, recording.duration_s)
    force = recording.force
    outline = channel_outline(force, *range_s, FORCE_POINTS) if force else None
    outline = outline if outline and outline[0].size else None
    firing = replace(firing, units={id_: firing.units[id_] for id_ in chosen if id_ in muaps})
    separation = separation_matrix(signal, firing) if len(firing.units) > 1 else None
    gaps_s = outside(kept_s, *range_s)
    return Site(recording, decomposition.method, units, outline, separation, range_s, gaps_s)


def _measure_unit(
    recording: Recording, unit: Unit, train: Train, muap: CleanAverage | None
) -> UnitReport:
    if muap is None or muap.count < MIN_FIRINGS:
        reason = f"the unit has fewer than {MIN_FIRINGS} firings"
        return UnitReport(unit, train, all_absent((*MEASURES, NOISE), reason))
    fine = (upsampled(wave, recording.rate_hz) for wave in muap.wave_mv)
    waves, fine_hz = zip(*fine, strict=True)
    channel = int(np.ptp(waves, axis=1).argmax())
    noise_mv = float(muap.noise_mv[channel])
    shape = ShapeMeasures(all_absent((*SHAPE, NOISE), UNKNOWN_UNIT))
    if recording.unit_known:
        shape = measure_shape(waves[channel], fine_hz[0], noise_mv)
    values: dict[str, Value] = {NOISE.key: 1000 * noise_mv, **shape.values}
    values |= measure_rhythm(train.time_s, train.excluded_s)
    values |= measure_forces(recording, train.time_s, train.excluded_s)
    return UnitReport(unit, train, values, channel, waves[channel], shape.span_s)


def pool(sites: Sequence[Site]) -> list[Pooled]:
    """Return each measure's statistics over the units that have it and are not rejected."""
    return [_pooled(measure, sites) for measure in MEASURES]


def _pooled(measure: Measure, sites: Sequence[Site]) -> Pooled:
    values = [unit.values[measure.key] for site in sites for unit in site.pooled_units]
    known = np.array([value for value in values if not isinstance(value, Absent)], float)
    units = {measure.unit}
    if measure in FORCE:
        units = {
            s.force_unit for s in sites if s.force_unit is not None and not s.rejected
        } or units
    if len(units) > 1:
        absent: Value = Absent("the sites' forces are in different units")
        return Pooled(measure, "", 0, dict.fromkeys(STATISTICS, absent))
    if not known.size:
        absent = Counter(values).most_common(1)[0][0] if values else Absent("there is no unit")
        return Pooled(measure, units.pop(), 0, dict.fromkeys(STATISTICS, absent))
    sd = float(known.std(ddof=1)) if known.size > 1 else Absent("only one unit has this measure")
    each = float(known.mean()), sd, *np.percentile(known, (50, 0, 100)).tolist()
    return Pooled(measure, units.pop(), known.size, dict(zip(STATISTICS, each, strict=True)))
