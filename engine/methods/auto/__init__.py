"""The automatic method. docs/engine.md describes it."""

import math
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ...conditioning.whitening import WhitenedSignal
from ...matching.kernels.sweep import FIXED
from ...matching.templates import average_templates
from ...model import Decomposition, Firings, Progress, Recording, Template, Unit
from .constraints import Constraints
from .source import Source
from .tracking import new_ledger, track
from .verdict import confidences, motor_units, whole_sources

SEARCH_SHARE = 0.95  # of the work; averaging the templates is the rest
MIN_DURATION_S = 0.3  # a unit fires too seldom in less


def decompose(
    recording: Recording,
    given: Decomposition,
    progress: Progress,
    within_s: tuple[float, float] = (0.0, math.inf),
) -> Decomposition:
    if recording.duration_s < MIN_DURATION_S:
        remark = f"No unit: the recording lasts under {MIN_DURATION_S} s, too short for a train."
        return replace(given, remark=remark)
    constraints = Constraints(given, *within_s)
    with threadpool_limits(1, "blas"):  # the matrices are small, and the search has the cores
        signal = WhitenedSignal(recording)
        ledger = new_ledger(signal, constraints)
        track(
            signal,
            constraints,
            ledger,
            lambda share, stage: progress(SEARCH_SHARE * share, stage),
            lambda: None,
        )
        sources = whole_sources(ledger)
        result = _assemble(recording, constraints, motor_units(sources, signal.rate_hz), signal)
        shaped = {id_ for id_, unit in given.units.items() if unit.by_operator}
        result = average_templates(
            recording,
            result,
            result.units.keys() - shaped,
            lambda share, stage: progress(SEARCH_SHARE + (1 - SEARCH_SHARE) * share, stage),
        )
    return replace(result, remark="" if result.units else _why_none(sources))


def _assemble(
    recording: Recording, constraints: Constraints, found: list[Source], signal: WhitenedSignal
) -> Decomposition:
    """Join what was kept and what was found. New units are numbered from the largest down."""
    given = constraints.given
    units = {id_: given.units[id_] for id_ in constraints.kept_units}
    firings = constraints.kept
    blank = (Template(0.0, np.zeros((len(recording.emg_channels), 1), np.float32)),)
    next_id = given.next_unit_id
    for source in found:
        unit = given.units.get(source.id)
        if unit is None:
            unit, next_id = Unit(next_id, blank), next_id + 1
        units[unit.id] = unit
        times_s = source.times / signal.rate_hz
        new = (source.rows[:, FIXED] == 0) & (times_s >= 0) & (times_s < recording.duration_s)
        firings = firings.plus(Firings.of(times_s[new], unit.id, confidences(source.rows)[new]))
    return replace(given, units=dict(sorted(units.items())), firings=firings)


def _why_none(sources: list[Source]) -> str:
    if any(len(source) for source in sources):
        return (
            "No unit: some shapes recur, but too faintly or too irregularly for a motor unit. "
            "Move the electrode, or lower the force."
        )
    return (
        "No unit: no shape recurs above the noise. "
        "Check that the channels are EMG, and that the muscle was active."
    )
