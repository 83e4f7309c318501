"""Templates that the operator lays on a waveform by hand, and the engine's fit of them."""

from collections.abc import Sequence

import numpy as np

from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.placement import best_centres, laid
from ..model import Decomposition, Member, Query, Samples, Times
from .units import existing


def fitted(
    signal: ScanSignal,
    decomposition: Decomposition,
    query: Query,
    members: Sequence[Member],
    reach_s: float,
) -> list[Member]:
    """Shift the members together, each by up to `reach_s`, to leave the least of the waveform."""
    waves, centres = _waves(signal, decomposition, query, members)
    centres = best_centres(query.waveform, waves, centres.tolist(), reach_s * signal.rate_hz)
    times_s = query.start_s + centres / signal.rate_hz
    times_s = times_s.clip(0, (signal.recording.samples - 1) / signal.rate_hz)
    return [Member(m.unit, time_s) for m, time_s in zip(members, times_s.tolist(), strict=True)]


def added(
    signal: ScanSignal,
    decomposition: Decomposition,
    query: Query,
    members: Sequence[Member],
    unit: int,
    reach_s: float,
) -> Member:
    """Place a unit where it best fits what the members leave, or else at the query."""
    left = query.waveform - _sum(signal, decomposition, query, members)
    asked, rest = Member(unit, query.time_s), Query(query.time_s, query.start_s, left)
    best = fitted(signal, decomposition, rest, [asked], reach_s)
    remains = left - _sum(signal, decomposition, query, best)
    return best[0] if np.square(remains).sum() < np.square(left).sum() else asked


def _waves(
    signal: ScanSignal, decomposition: Decomposition, query: Query, members: Sequence[Member]
) -> tuple[list[Samples], Times]:
    waves = [existing(decomposition, m.unit).template_at(m.time_s).wave for m in members]
    return waves, np.array([m.time_s - query.start_s for m in members]) * signal.rate_hz


def _sum(
    signal: ScanSignal, decomposition: Decomposition, query: Query, members: Sequence[Member]
) -> Samples:
    waves, centres = _waves(signal, decomposition, query, members)
    total = np.zeros_like(query.waveform)
    for index, wave in enumerate(waves):
        total += laid(wave, centres[index : index + 1], total.shape[1])[0]
    return total
