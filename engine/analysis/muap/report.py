"""All that a report holds of one recording site, and statistics pooled over several."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...matching.waveforms.cancellation import Muap, average_muaps, interference
from ...model import Decomposition, Progress, Recording, Samples, Times, Unit, no_progress, part_of
from ..firing.train import Train
from ..signal.samples import channel_outline
from .firing_measures import measure_forces, measure_rhythm
from .measures import FORCE, MEASURES, NOISE, SHAPE, Absent, Measure, Value, all_absent
from .separation import Separation, separation_matrix
from .size_and_complexity import HALF_S, ShapeMeasures, measure_shape, upsampled, without_baseline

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
    recording: Recording, decomposition: Decomposition, progress: Progress = no_progress
) -> Site:
    """Return the measures of every unit's MUAP and firing, and the units' separation."""
    muaps = average_muaps(recording, decomposition, HALF_S, part_of(progress, 0.0, 0.4))
    muaps = _cancelled_again(recording, decomposition, muaps, part_of(progress, 0.4, 0.7))
    units = []
    for index, (id_, unit) in enumerate(decomposition.units.items()):
        progress(0.7 + 0.3 * index / len(decomposition.units), "measuring")
        units.append(_measure_unit(recording, unit, decomposition.train(id_), muaps.get(id_)))
    force = recording.force
    outline = channel_outline(force, 0, recording.duration_s, FORCE_POINTS) if force else None
    outline = outline if outline and outline[0].size else None
    separation = separation_matrix(recording, decomposition) if len(muaps) > 1 else None
    return Site(recording, decomposition.method, units, outline, separation)


def _cancelled_again(
    recording: Recording, decomposition: Decomposition, muaps: dict[int, Muap], progress: Progress
) -> dict[int, Muap]:
    """Return the MUAPs after a second cancellation, with the others' cancelled MUAPs.

    The first pass subtracts their plain averages, each of which holds a little of this unit. That
    shrinks a MUAP by the window's share of the record, once for every other unit. A third pass
    would change little.
    """
    places = {
        id_: np.rint(decomposition.train(id_) * recording.rate_hz).astype(np.intp) for id_ in muaps
    }
    waves = {id_: muap.wave.astype(float) for id_, muap in muaps.items()}
    for step, id_ in enumerate(muaps):
        progress(step / len(muaps), "cancelling interference")
        others = (interference(places[id_], places[o], waves[o]) for o in muaps if o != id_)
        waves[id_] = muaps[id_].plain.astype(float) - sum(others)
    return {id_: replace(muaps[id_], wave=wave.astype(np.float32)) for id_, wave in waves.items()}


def _measure_unit(recording: Recording, unit: Unit, time_s: Times, muap: Muap | None) -> UnitReport:
    if muap is None or muap.count < MIN_FIRINGS:
        reason = f"the unit has fewer than {MIN_FIRINGS} firings"
        return UnitReport(unit, Train(time_s), all_absent((*MEASURES, NOISE), reason))
    rate_hz = recording.rate_hz
    fine = (upsampled(without_baseline(wave, rate_hz), rate_hz) for wave in muap.wave)
    waves, fine_hz = zip(*fine, strict=True)
    channel = int(np.ptp(waves, axis=1).argmax())
    noise_mv = float(muap.noise_mv[channel])
    shape = ShapeMeasures(all_absent((*SHAPE, NOISE), UNKNOWN_UNIT))
    if recording.unit_known:
        shape = measure_shape(waves[channel], fine_hz[0], noise_mv)
    values: dict[str, Value] = {NOISE.key: 1000 * noise_mv, **shape.values}
    values |= measure_rhythm(time_s) | measure_forces(recording, time_s)
    return UnitReport(unit, Train(time_s), values, channel, waves[channel], shape.span_s)


def pool(sites: Sequence[Site]) -> list[Pooled]:
    """Return each measure's statistics over all units that have it, each unit counted once."""
    return [_pooled(measure, sites) for measure in MEASURES]


def _pooled(measure: Measure, sites: Sequence[Site]) -> Pooled:
    values = [unit.values[measure.key] for site in sites for unit in site.units]
    known = np.array([value for value in values if not isinstance(value, Absent)], float)
    units = {measure.unit}
    if measure in FORCE:
        units = {site.force_unit for site in sites if site.force_unit is not None} or units
    if len(units) > 1:
        absent: Value = Absent("the sites' forces are in different units")
        return Pooled(measure, "", 0, dict.fromkeys(STATISTICS, absent))
    if not known.size:
        absent = Counter(values).most_common(1)[0][0] if values else Absent("there is no unit")
        return Pooled(measure, units.pop(), 0, dict.fromkeys(STATISTICS, absent))
    sd = float(known.std(ddof=1)) if known.size > 1 else Absent("only one unit has this measure")
    each = float(known.mean()), sd, *np.percentile(known, (50, 0, 100)).tolist()
    return Pooled(measure, units.pop(), known.size, dict(zip(STATISTICS, each, strict=True)))
