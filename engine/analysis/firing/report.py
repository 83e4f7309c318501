"""All that is measured of a session's trains, with the reason for whatever cannot be."""

from dataclasses import dataclass, replace
from typing import Any

from ...conditioning.exclusion import spliced
from ...model import Channel, Decomposition, Firings, Progress, Recording, Unit, no_progress
from ..facts import as_json
from . import common_drive as drive
from . import renewal, synchrony
from . import signal_prediction as prediction
from .train import Train

NO_UNIT = "There is no unit, so there are no trains to analyze. Decompose the recording first."
REQUIREMENTS = {
    "intervals": f"A unit needs {renewal.MIN_INTERVALS} intervals.",
    "spectrum": f"A unit needs {renewal.SEGMENT_S:g} s of firing without a pause.",
    "generalized_rate": "No unit fires for long enough to have a rate.",
    "common_drive": (
        f"Two units must fire together for {drive.MIN_SHARED_S + drive.TREND_S:.1f} s, "
        "at rates that vary."
    ),
    "synchronization": f"Two units must fire together for {synchrony.MIN_FIRINGS} firings.",
    "model": (
        f"The model needs a firing, and {prediction.MIN_RECORD_S:g} s of signal that is not flat."
    ),
}


@dataclass(frozen=True, eq=False)
class UnitAnalysis:
    id: int
    name: str
    firings: int
    intervals: renewal.Intervals | None
    spectrum: renewal.TrainSpectrum | None


@dataclass(frozen=True, eq=False)
class TrainAnalysis:
    start_s: float  # of the stretch, from which the generalized rate's times count
    duration_s: float
    unit_known: bool  # if not, the signal's values are only taken as mV
    units: list[UnitAnalysis]
    generalized_rate: renewal.GeneralizedRate | None
    common_drive: list[drive.CommonDrive]
    synchronization: list[synchrony.Synchrony]
    model: list[prediction.Prediction]

    @property
    def absent(self) -> dict[str, str]:
        """The reason for each part that is missing, whether for one unit or for all."""
        if not self.units:
            return {"units": NO_UNIT}
        return {
            part: requirement
            for part, requirement in REQUIREMENTS.items()
            if not all(
                getattr(owner, part) for owner in ([self] if hasattr(self, part) else self.units)
            )
        }


def analyze_trains(
    recording: Recording,
    decomposition: Decomposition,
    range_s: tuple[float, float] | None = None,
    progress: Progress = no_progress,
) -> TrainAnalysis:
    """Return every measure of the trains, over the record or between two times."""
    first, last = (
        min(max(round(time_s * recording.rate_hz), 0), recording.samples)
        for time_s in range_s or (0, recording.duration_s)
    )
    start_s, last = first / recording.rate_hz, max(last, first)
    inside = decomposition.firings.between(start_s, last / recording.rate_hz)
    excluded_s = tuple((a - start_s, b - start_s) for a, b in decomposition.excluded_s)
    firings = Firings.of(inside.time_s - start_s, inside.unit)
    decomposition = replace(decomposition, firings=firings, excluded_s=excluded_s)
    channels = tuple(_cut(channel, first, last) for channel in recording.emg_channels)
    recording = replace(recording, channels=channels)
    trains = {
        id_: Train(decomposition.train(id_), excluded_s=excluded_s) for id_ in decomposition.units
    }
    duration_s = recording.duration_s
    return TrainAnalysis(
        start_s,
        duration_s,
        recording.unit_known,
        [_analyze_unit(decomposition.units[id_], train) for id_, train in trains.items()],
        renewal.generalized_rate(list(trains.values()), duration_s),
        drive.common_drive(trains, duration_s, decomposition.settings.rate_window_s, progress),
        synchrony.synchronization(trains, progress),
        prediction.predict(*spliced(recording, decomposition), progress),
    )


def _analyze_unit(unit: Unit, train: Train) -> UnitAnalysis:
    measures = renewal.interval_statistics(train), renewal.train_spectrum(train)
    return UnitAnalysis(unit.id, unit.name, train.time_s.size, *measures)


def _cut(channel: Channel, first: int, last: int) -> Channel:
    return replace(
        channel, samples=last - first, _source=lambda a, b: channel.read(first + a, first + b)
    )


def train_facts(analysis: TrainAnalysis) -> dict[str, Any]:
    """Return the analysis as values that `json.dumps` takes."""
    lags = {"common_drive_lags_s": drive.LAGS_S, "synchronization_lags_s": synchrony.LAGS_S}
    axes = {key: as_json(value) for key, value in lags.items()}
    return {**as_json(analysis), **axes, "absent": analysis.absent}
