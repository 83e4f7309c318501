"""The automatic method. docs/engine.md describes it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ...conditioning.whitening import WhitenedSignal
from ...matching.search.kernels.trains import FIXED
from ...matching.waveforms.templates import average_templates, without_rare
from ...model import Decomposition, Firings, Indices, Progress, Recording, Template, Unit, part_of
from ..catalogue import STARTING_AGAIN
from .checkpoint import ResumeFile
from .constraints import Constraints
from .findings import with_findings
from .joining import join_sources
from .pieces import join_pieces
from .scouting import scouted
from .source import Source
from .span import template_half_s
from .tracking import new_run, track
from .under_clipping import with_hidden_firings
from .unit_selection import MIN_CONFIDENCE, Selection, select

SEARCH_SHARE = 0.95  # of the work; averaging the templates is the rest
SCOUTING = "looking for the given units"
MIN_DURATION_S = 1  # a unit fires too seldom in less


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
        left_over = checkpoint_path is not None and checkpoint_path.is_file()
        prefix = "resuming: " if checkpoint.restore() else STARTING_AGAIN * left_over
        track(
            signal,
            constraints,
            run,
            lambda share, stage: progress(SEARCH_SHARE * share, prefix + stage),
            checkpoint.save,
        )
        joined = join_sources(run, signal)
        selection = select(signal, joined.trains, joined.stirred_up)
        result, shapes = _assemble(recording, constraints, selection, signal.rate_hz)
        finishing = part_of(lambda share, stage: progress(share, prefix + stage), SEARCH_SHARE, 1)
        result = _with_templates(result, signal, finishing, shapes)
        result = with_findings(result, signal, run.changes, joined.new_sites, selection, within_s)
        last = part_of(finishing, 1, 1)
        if whole := join_pieces(signal.recording, result, constraints, shapes):
            result, shapes = whole
        if mended := with_hidden_firings(signal, result, constraints, run.changes, shapes, last):
            result, shapes = mended
        if whole or mended:
            result = _with_templates(result, signal, last, shapes)
    return replace(
        result, remark="" if result.units else _why_none(joined.trains, bool(selection.units))
    )


def _assemble(
    recording: Recording, constraints: Constraints, selection: Selection, rate_hz: float
) -> tuple[Decomposition, dict[int, Indices]]:
    """Join what was kept and what was found. New units are numbered from the largest down.

    With the result come the shapes of each new unit's firings, if it has several.
    """
    given = constraints.given
    units = {id_: given.units[id_] for id_ in constraints.kept_units}
    firings, shapes = constraints.kept, {}
    blank = (Template.blank(len(recording.emg_channels)),)
    next_id = given.next_unit_id
    for source, confidence in selection.units:
        unit, times_s = given.units.get(source.id) or Unit(next_id, blank), source.times / rate_hz
        free = (source.rows[:, FIXED] == 0) & (confidence >= MIN_CONFIDENCE)
        new = Firings.of(times_s[free], unit.id, confidence[free])
        new = constraints.admitted(new, constraints.kept)
        if not len(new):
            continue
        units[unit.id], firings = unit, firings.plus(new)
        next_id = max(next_id, unit.id + 1)
        if source.members is not None and unit.id not in given.units:
            shapes[unit.id] = without_rare(source.members[np.isin(times_s, new.time_s)])
    return replace(given, units=dict(sorted(units.items())), firings=firings), shapes


def _with_templates(
    found: Decomposition,
    signal: WhitenedSignal,
    progress: Progress,
    shapes: dict[int, Indices] | None = None,
) -> Decomposition:
    unshaped = [id_ for id_, unit in found.units.items() if not unit.by_operator]
    half_s = template_half_s(signal)
    return average_templates(signal.recording, found, unshaped, progress, half_s, shapes)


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
