"""ADEMG, the automatic decomposition of McGill, Cummins and Dorfman (1985).

Its last step, the averaging of MUAPs, serves every method and is in `matching.waveforms`.
"""

from dataclasses import replace

from ...conditioning.differentiation import Differentiated
from ...conditioning.initial_settings import choose_settings
from ...matching.waveforms.templates import average_templates, with_trains
from ...model import Decomposition, Progress, Recording, no_progress, part_of
from .classification import classify
from .joining import drop_time_locked, merge_trains
from .settings import AdemgSettings
from .spikes import detect_spikes
from .verification import examine

__all__ = ["AdemgSettings", "decompose"]

PUBLISHED = AdemgSettings()


def decompose(
    recording: Recording, settings: AdemgSettings = PUBLISHED, progress: Progress = no_progress
) -> Decomposition:
    """Return the units whose spikes recur, with regular intervals."""
    source = Differentiated(recording, settings.filter_order)
    spikes = detect_spikes(source, settings, part_of(progress, 0.0, 0.5))
    tentative = classify(spikes, len(recording.emg_channels), settings)
    merged = merge_trains(
        tentative, source.rate_hz, settings.merge_share, part_of(progress, 0.5, 0.8)
    )
    trains = drop_time_locked([t for t in merged if t.size >= settings.min_valid_spikes])
    valid = [train for train in map(examine, trains) if train.accepted(settings)]
    result = Decomposition(choose_settings(recording), method="ademg")
    if not valid:
        return replace(result, remark=_why_none(len(trains), settings))
    valid.sort(key=lambda train: train.times_s[0])  # units are numbered as they appear
    result = with_trains(result, recording, [(each.times_s, each.confidence) for each in valid])
    return average_templates(recording, result, progress=part_of(progress, 0.8, 1.0))


def _why_none(examined: int, settings: AdemgSettings) -> str:
    if not examined:
        return (
            f"No spike recurs {settings.min_valid_spikes} times. "
            "ademg needs some seconds of a steady contraction, with sharp potentials."
        )
    return (
        f"No train is regular with over {settings.min_identified_share:.0%} of its firings "
        "identified. Try --set filter_order=1, or the method auto."
    )
