"""The automatic method of Nawab, Wotiz, Hochstein and De Luca (2002)."""

from dataclasses import replace

from ...conditioning.initial_settings import choose_settings
from ...matching.waveforms.templates import average_templates, with_trains
from ...model import Decomposition, Progress, Recording, no_progress, part_of
from .merging import LEAST_PULSES, PROMISING_EVIDENCE, merge_tracks, unit_tracks
from .settings import NawabSettings
from .signal import UpsampledSignal
from .tracking import fill_gaps, track_forward

__all__ = ["NawabSettings", "decompose"]

DEFAULTS = NawabSettings()
NO_UNIT = f"No train of {LEAST_PULSES} or more regular pulses stands out from the noise."


def decompose(
    recording: Recording, settings: NawabSettings = DEFAULTS, progress: Progress = no_progress
) -> Decomposition:
    """Return the regular tracks of a forward pass, with their gaps filled by a backward one."""
    empty = Decomposition(choose_settings(recording))
    signal = UpsampledSignal(recording, empty.settings.band)
    tracks = track_forward(signal, settings, part_of(progress, 0.0, 0.6))
    tracks = unit_tracks(merge_tracks(tracks, settings.merge_error), PROMISING_EVIDENCE)
    if not tracks:
        return replace(empty, remark=NO_UNIT)
    fill_gaps(signal, tracks, settings, part_of(progress, 0.6, 0.95))
    tracks = unit_tracks(merge_tracks(tracks, settings.merge_error))
    trains = [(track.times_s, [each.confidence for each in track.detections]) for track in tracks]
    found = with_trains(empty, recording, trains)
    return average_templates(recording, found, progress=part_of(progress, 0.95, 1.0))
