"""The automatic method of Nawab, Wotiz, Hochstein and De Luca (2002)."""

from dataclasses import replace

import numpy as np

from ...conditioning.choice import choose_settings
from ...matching.templates import average_templates
from ...model import Decomposition, Firings, Progress, Recording, Template, Unit, no_progress
from .blocks import Grid
from .merging import LEAST_PULSES, PROMISING_EVIDENCE, merge_tracks, unit_tracks
from .settings import NawabSettings
from .tracking import fill_gaps, track_forward
from .tracks import Track

__all__ = ["NawabSettings", "decompose"]

DEFAULTS = NawabSettings()
NO_UNIT = f"No train of {LEAST_PULSES} or more regular pulses stands out from the noise."


def decompose(
    recording: Recording, settings: NawabSettings = DEFAULTS, progress: Progress = no_progress
) -> Decomposition:
    empty = Decomposition(choose_settings(recording))
    grid = Grid(recording, empty.settings.band)
    tracks = track_forward(grid, settings, _part(progress, 0.0, 0.6))
    tracks = unit_tracks(merge_tracks(tracks, settings.merge_error), PROMISING_EVIDENCE)
    if not tracks:
        return replace(empty, remark=NO_UNIT)
    fill_gaps(grid, tracks, settings, _part(progress, 0.6, 0.95))
    found = _with_units(empty, recording, unit_tracks(merge_tracks(tracks, settings.merge_error)))
    return average_templates(recording, found, progress=_part(progress, 0.95, 1.0))


def _with_units(empty: Decomposition, recording: Recording, tracks: list[Track]) -> Decomposition:
    blank = (Template(0.0, np.zeros((len(recording.emg_channels), 1), np.float32)),)
    units, firings = {}, Firings()
    for id_, track in enumerate(tracks, 1):
        units[id_] = Unit(id_, blank)
        confidences = [each.confidence for each in track.detections]
        firings = firings.plus(Firings.of(track.times_s, id_, confidences))
    return replace(empty, units=units, firings=firings.between(0, recording.duration_s))


def _part(progress: Progress, first: float, last: float) -> Progress:
    return lambda share, stage: progress(first + share * (last - first), stage)
