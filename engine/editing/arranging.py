"""Fitting the times of templates that the operator places on a waveform."""

from collections.abc import Sequence

import numpy as np

from ..matching.guided.candidates import ask
from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.placement import best_centres, laid
from ..model import Decomposition, Firings, Member, Query, Samples, Times
from .units import existing_unit

SNAP_LOBES = 1.0  # how far a new firing may move from the cursor to where its template fits


def fit_members(
    signal: ScanSignal,
    decomposition: Decomposition,
    query: Query,
    members: Sequence[Member],
    reach_s: float,
) -> list[Member]:
    """Return the members, moved by up to `reach_s` to minimise |waveform - Σ templates|²."""
    waves, centres = _waves_and_centres(signal, decomposition, query, members)
    centres = best_centres(query.waveform, waves, centres.tolist(), reach_s * signal.rate_hz)
    times_s = query.start_s + centres / signal.rate_hz
    times_s = times_s.clip(0, (signal.recording.samples - 1) / signal.rate_hz)
    return [Member(m.unit, time_s) for m, time_s in zip(members, times_s.tolist(), strict=True)]


def place_member(
    signal: ScanSignal,
    decomposition: Decomposition,
    query: Query,
    members: Sequence[Member],
    unit: int,
    reach_s: float,
) -> Member:
    """Return a firing of `unit` where it best fits the waveform less the members' templates.

    If it lowers that residual's energy nowhere within `reach_s`, it lies at the query's time.
    """
    residual = query.waveform - _summed_templates(signal, decomposition, query, members)
    asked, rest = Member(unit, query.time_s), Query(query.time_s, query.start_s, residual)
    best = fit_members(signal, decomposition, rest, [asked], reach_s)
    remains = residual - _summed_templates(signal, decomposition, query, best)
    return best[0] if np.square(remains).sum() < np.square(residual).sum() else asked


def snap(signal: ScanSignal, decomposition: Decomposition, unit: int, time_s: float) -> Member:
    """Return a firing where the unit's template best fits the residual near a time."""
    if not 0 <= time_s <= signal.recording.duration_s:
        return Member(unit, time_s)  # for the edit to refuse
    query = ask(signal, decomposition, time_s, Firings())
    reach_s = SNAP_LOBES * signal.lobe_s(decomposition.settings)
    return place_member(signal, decomposition, query, (), unit, reach_s)


def _waves_and_centres(
    signal: ScanSignal, decomposition: Decomposition, query: Query, members: Sequence[Member]
) -> tuple[list[Samples], Times]:
    waves = [existing_unit(decomposition, m.unit).template_at(m.time_s).wave for m in members]
    return waves, np.array([m.time_s - query.start_s for m in members]) * signal.rate_hz


def _summed_templates(
    signal: ScanSignal, decomposition: Decomposition, query: Query, members: Sequence[Member]
) -> Samples:
    waves, centres = _waves_and_centres(signal, decomposition, query, members)
    total = np.zeros_like(query.waveform)
    for index, wave in enumerate(waves):
        total += laid(wave, centres[index : index + 1], total.shape[1])[0]
    return total
