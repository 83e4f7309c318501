"""ADEMG, the automatic decomposition of McGill, Cummins and Dorfman (1985).

Its last step, the averaging of MUAPs, serves every method and is in `analysis.cancellation`.
"""

from dataclasses import replace

import numpy as np

from ...conditioning.choice import choose_settings
from ...conditioning.differentiation import Differentiated
from ...matching.templates import average_templates
from ...model import Decomposition, Firings, Progress, Recording, Template, Unit, no_progress
from .classification import classify
from .joining import drop_time_locked, merge_trains
from .settings import AdemgSettings
from .spikes import detect_spikes
from .verification import Verdict, examine

__all__ = ["AdemgSettings", "decompose"]

PUBLISHED = AdemgSettings()


def decompose(
    recording: Recording, settings: AdemgSettings = PUBLISHED, progress: Progress = no_progress
) -> Decomposition:
    source = Differentiated(recording, settings.filter_order)
    spikes = detect_spikes(source, settings, _part(progress, 0.0, 0.5))
    tentative = classify(spikes, len(recording.emg_channels), settings)
    merged = merge_trains(
        tentative, source.rate_hz, settings.merge_share, _part(progress, 0.5, 0.8)
    )
    trains = drop_time_locked([t for t in merged if t.size >= settings.min_valid_spikes])
    valid = [verdict for verdict in map(examine, trains) if verdict.accepted(settings)]
    result = Decomposition(choose_settings(recording), method="ademg")
    if not valid:
        return replace(result, remark=_why_none(len(trains), settings))
    result = _with_units(result, recording, valid)
    return average_templates(recording, result, progress=_part(progress, 0.8, 1.0))


def _with_units(result: Decomposition, recording: Recording, valid: list[Verdict]) -> Decomposition:
    """Number the units in the order of their first firings."""
    blank = (Template(0.0, np.zeros((len(recording.emg_channels), 1), np.float32)),)
    for id_, train in enumerate(sorted(valid, key=lambda train: train.times_s[0]), 1):
        firings = Firings.of(train.times_s, id_, train.confidence).between(0, recording.duration_s)
        result = replace(result.with_unit(Unit(id_, blank)), firings=result.firings.plus(firings))
    return result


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


def _part(progress: Progress, first: float, last: float) -> Progress:
    return lambda share, stage: progress(first + share * (last - first), stage)
