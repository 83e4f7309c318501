"""Beginning a session with the firings of an annotation file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..conditioning.filters import read_filtered
from ..conditioning.initial_settings import choose_settings
from ..matching.waveforms.interpolation import cut
from ..matching.waveforms.templates import average_templates
from ..model import Band, Decomposition, MuaptError, Recording, Template, Times, Unit
from ..readers import printable
from ..readers.annotations.annotation import Annotation
from .units import LONGEST_NAME

MAX_OUTSIDE = 0.01  # of the firings; tools differ by a few samples on where a record ends
FIT_BAND = Band(250.0)  # low enough that times rounded to a millisecond still line up
FIT_HALF_S = 0.004
FIT_FIRINGS = (10, 100)  # the fewest by which a unit is judged, and the most that are read
MIN_AGREEMENT = 3.0  # waveforms at unrelated times give 1, and under 1% of such trains give this
MIN_FITTING = 0.25  # of the units; small ones may be lost among the others


def from_annotation(recording: Recording, found: Annotation, path: Path) -> Decomposition:
    """Return a file's firings, with templates averaged from the recording. `remark` warns."""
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
    blank = (Template(0.0, np.zeros((len(recording.emg_channels), 1), np.float32)),)
    units = {
        id_: Unit(id_, blank, "" if label == str(id_) else printable(label)[:LONGEST_NAME])
        for id_, label in found.labels.items()
        if id_ in firings.unit
    }
    begun = Decomposition(choose_settings(recording), units, firings)
    warnings += _require_fit(recording, begun, path)
    return replace(average_templates(recording, begun), remark=printable(" ".join(warnings)))


def _require_fit(recording: Recording, begun: Decomposition, path: Path) -> list[str]:
    trains = {id_: begun.train(id_) for id_ in begun.units}
    judged = [id_ for id_, train_s in trains.items() if train_s.size >= FIT_FIRINGS[0]]
    unfit = [id_ for id_ in judged if _agreement(recording, trains[id_]) < MIN_AGREEMENT]
    if len(judged) - len(unfit) < MIN_FITTING * len(judged):
        raise MuaptError(
            f"{path} does not fit {recording.name}: no potential recurs at the firings of "
            f"{len(unfit)} of its {len(trains)} units. Check that it is of this recording, and "
            f"that {recording.rate_hz:.10g} Hz is the right rate."
        )
    listed = ", ".join(map(str, unfit))
    return [f"No potential stands out at the firings of unit {listed}."] if unfit else []


def _agreement(recording: Recording, train_s: Times) -> float:
    """Return how alike the waveforms at a train's firings are, on its best channel, over chance."""
    half = max(round(FIT_HALF_S * recording.rate_hz), 4)
    centres = train_s[:: -(-train_s.size // FIT_FIRINGS[1])] * recording.rate_hz
    total = np.zeros((len(recording.emg_channels), 2 * half + 1))
    for centre in centres.tolist():
        start = int(centre) - 2 * half
        around = read_filtered(recording, FIT_BAND, start, start + 4 * half)
        wave = cut(around, np.array([centre - start]), half)[0]
        total += wave / np.maximum(np.linalg.norm(wave, axis=1, keepdims=True), 1e-30)
    return float(np.square(total).sum(axis=1).max() / centres.size)
