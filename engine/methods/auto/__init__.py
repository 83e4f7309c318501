"""The automatic method. docs/engine.md describes it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ...conditioning.whitening import WhitenedSignal
from ...matching.search.kernels.sweep import FIXED
from ...matching.waveforms.templates import average_templates
from ...model import Decomposition, Firings, Progress, Recording, Template, Unit
from .checkpoint import ResumeFile
from .confidence import confidences
from .constraints import Constraints
from .duplicates import join_duplicates
from .scouting import scouted
from .source import Source
from .span import template_half_s
from .tracking import new_run, track
from .unit_selection import motor_units, whole_sources

SEARCH_SHARE = 0.95  # of the work; averaging the templates is the rest
SCOUTING = "looking for the given units"
MIN_DURATION_S = 1  # a unit fires too seldom in less
MIN_CONFIDENCE = 0.4  # a firing below this is more often false than right


def decompose(
    recording: Recording,
    given: Decomposition,
    progress: Progress,
    within_s: tuple[float, float],
    checkpoint_path: Path | None,
) -> Decomposition:
    if recording.duration_s < MIN_DURATION_S:
        remark = f"No unit: the recording lasts under {MIN_DURATION_S} s, too short for a train."
        return replace(given, remark=remark)

    def scout(window_s: tuple[float, float]) -> Decomposition:
        afresh = Decomposition(given.settings)
        return decompose(recording, afresh, lambda *_: progress(0, SCOUTING), window_s, None)

    constraints = Constraints(given, within_s, recording.duration_s)
    if not (constraints.kept_units or len(given.marks)):  # so it repeats the first run exactly
        constraints = replace(constraints, given=replace(given, units={}, firings=Firings()))
    constraints = scouted(constraints, scout, recording.rate_hz)
    with threadpool_limits(1, "blas"):  # the matrices are small, and the search has the cores
        signal = WhitenedSignal(recording)
        run = new_run(signal, constraints)
        checkpoint = ResumeFile(checkpoint_path, recording, constraints, run)
        prefix = "resuming: " if checkpoint.restore() else ""
        track(
            signal,
            constraints,
            run,
            lambda share, stage: progress(SEARCH_SHARE * share, prefix + stage),
            checkpoint.save,
        )
        sources = whole_sources(run)
        units = motor_units(sources, signal.rate_hz)
        result = _assemble(recording, constraints, units, sources, signal.rate_hz)
        result = _with_templates(
            recording,
            result,
            signal,
            lambda share, stage: progress(
                SEARCH_SHARE + (1 - SEARCH_SHARE) * share, prefix + stage
            ),
        )
        joined = join_duplicates(result, constraints, recording.rate_hz)
        if joined is not result:
            result = _with_templates(recording, joined, signal, lambda _, stage: progress(1, stage))
    return replace(result, remark="" if result.units else _why_none(sources, bool(units)))


def _assemble(
    recording: Recording,
    constraints: Constraints,
    found: list[Source],
    sources: list[Source],
    rate_hz: float,
) -> Decomposition:
    """Join what was kept and what was found. New units are numbered from the largest down."""
    given = constraints.given
    units = {id_: given.units[id_] for id_ in constraints.kept_units}
    firings = constraints.kept
    blank = (Template.blank(len(recording.emg_channels)),)
    next_id = given.next_unit_id
    everyone_s = np.sort(np.concatenate([[], *(source.times for source in sources)])) / rate_hz
    for source in filter(len, found):
        unit = given.units.get(source.id) or Unit(next_id, blank)
        confidence = confidences(source, everyone_s, rate_hz)
        free = (source.rows[:, FIXED] == 0) & (confidence >= MIN_CONFIDENCE)
        new = Firings.of(source.times[free] / rate_hz, unit.id, confidence[free])
        new = constraints.admitted(new, constraints.kept)
        if len(new):
            units[unit.id], firings = unit, firings.plus(new)
            next_id = max(next_id, unit.id + 1)
    return replace(given, units=dict(sorted(units.items())), firings=firings)


def _with_templates(
    recording: Recording, found: Decomposition, signal: WhitenedSignal, progress: Progress
) -> Decomposition:
    unshaped = [id_ for id_, unit in found.units.items() if not unit.by_operator]
    return average_templates(recording, found, unshaped, progress, template_half_s(signal))


def _why_none(sources: list[Source], units_nearby: bool) -> str:
    if units_nearby:
        return "No unit: none fires in this range, though some do beside it. Widen the range."
    if any(len(source) for source in sources):
        return (
            "No unit: some shapes recur, but too faintly or too irregularly for a motor unit. "
            "Move the electrode, or lower the force."
        )
    return (
        "No unit: no shape recurs above the noise. "
        "Check that the channels are EMG, and that the muscle was active."
    )
