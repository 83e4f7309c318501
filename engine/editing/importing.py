"""Making a decomposition from the firings of an annotation."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..conditioning.initial_settings import choose_settings
from ..identity.unexplained import with_unexplained
from ..matching.waveforms.cutting import read_waveforms
from ..model import (
    Band,
    Decomposition,
    Floats,
    MuaptError,
    Progress,
    Recording,
    Template,
    Times,
    Unit,
    no_progress,
    part_of,
)
from ..readers import printable
from ..readers.annotations.annotation import Annotation
from .averaging import averaged
from .units import LONGEST_NAME

MAX_OUTSIDE = 0.01  # of the firings; tools differ by a few samples on where a record ends
FIT_BAND = Band(250.0)  # low enough that times rounded to a millisecond still line up
FIT_HALF_S = 0.004  # compared on each side of a firing
LEAST_FIT_FIRINGS = 10  # a unit with fewer is not checked against the signal
MOST_FIT_FIRINGS = 100  # of each unit are read for the check
READ_TOGETHER = 500  # firings that follow each other, of whichever units
MIN_AGREEMENT = 3.0  # waveforms at unrelated times give 1, and under 1% of such trains give this
MIN_FITTING = 0.25  # of the units; small ones may be lost among the others


def from_annotation(
    recording: Recording, found: Annotation, path: Path, progress: Progress = no_progress
) -> Decomposition:
    """Return the firings with templates averaged from the recording, and warnings in `remark`."""
    firings = found.firings.between(0, recording.duration_s)
    if not len(found.firings):
        raise MuaptError(f"{path} holds no firing. Name another file, or leave out --annotation.")
    warnings = list(found.warnings)
    if outside := len(found.firings) - len(firings):
        if outside > max(MAX_OUTSIDE * len(firings), 1) or not len(firings):
            first_s, last_s = found.firings.time_s[[0, -1]]
            raise MuaptError(
                f"{path} has firings from {first_s:g} to {last_s:g} s, but {recording.name} lasts "
                f"{recording.duration_s:g} s. Check that it is of this recording, in seconds."
            )
        warnings.append(f"Firings of {path.name} outside the record are left out: {outside:,}.")
    blank = (Template.blank(len(recording.emg_channels)),)
    units = {
        id_: Unit(id_, blank, "" if label == str(id_) else printable(label)[:LONGEST_NAME])
        for id_, label in found.labels.items()
        if id_ in firings.unit
    }
    progress(0, "reading the signal")
    imported = Decomposition(choose_settings(recording), units, firings)
    warnings += _check_fit(recording, imported, path, part_of(progress, 0.1, 0.4))
    imported = averaged(recording, imported, progress=part_of(progress, 0.5, 0.8))
    progress(0.8, "seeking unexplained potentials")
    imported = with_unexplained(recording, imported)
    return replace(imported, remark=printable(" ".join(warnings)))


def _check_fit(
    recording: Recording, imported: Decomposition, path: Path, progress: Progress
) -> list[str]:
    """Return a warning of units that the signal does not show. Refuse if it shows too few."""
    trains = {id_: imported.train(id_) for id_ in imported.units}
    checked = [id_ for id_, train_s in trains.items() if train_s.size >= LEAST_FIT_FIRINGS]
    agreements = _agreements(recording, [trains[id_] for id_ in checked], progress)
    unfit = [id_ for id_, each in zip(checked, agreements, strict=True) if each < MIN_AGREEMENT]
    if len(checked) - len(unfit) < MIN_FITTING * len(checked):
        raise MuaptError(
            f"{path} does not fit {recording.name}: no potential recurs at the firings of "
            f"{len(unfit)} of its {len(trains)} units. Check that it is of this recording, and "
            f"that {recording.rate_hz:.10g} Hz is the right rate."
        )
    listed = ", ".join(map(str, unfit))
    return [f"No potential stands out at the firings of unit {listed}."] if unfit else []


def _agreements(recording: Recording, trains: list[Times], progress: Progress) -> Floats:
    """Return |Σ u|² / n over each train's n waveforms u, each of norm 1, on the best channel."""
    half = max(round(FIT_HALF_S * recording.rate_hz), 4)
    trains = [train_s[:: math.ceil(train_s.size / MOST_FIT_FIRINGS)] for train_s in trains]
    times_s, counts = np.concatenate([np.zeros(0), *trains]), np.array([*map(len, trains)], int)
    owners, order = np.repeat(np.arange(len(trains)), counts), np.argsort(times_s)
    sums = np.zeros((len(trains), len(recording.emg_channels), 2 * half + 1))
    for first in range(0, order.size, READ_TOGETHER):
        progress(first / order.size, "checking the firings")
        some = order[first : first + READ_TOGETHER]
        waves = read_waveforms(recording, FIT_BAND, times_s[some], half)
        waves /= np.maximum(np.linalg.norm(waves, axis=2, keepdims=True), 1e-30)
        for owner, wave in zip(owners[some], waves, strict=True):
            sums[owner] += wave
    return np.asarray(np.square(sums).sum(axis=2).max(axis=1) / counts)
