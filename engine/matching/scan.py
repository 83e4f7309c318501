"""LeFever and De Luca's (1982) scan: accept what is clear, and stop where it is not.

All of its state is in the decomposition, so a scan that was interrupted goes on as if it was not.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ..model import (
    CancelledError,
    Decomposition,
    Firings,
    MarkKind,
    Progress,
    Query,
    no_progress,
)
from .asking import ask
from .learning import UPDATE_GATE, updated_template
from .waveforms import SEPARATION_LOBES, ScanSignal, peaks_from

SKIPPED_LOBES = 1.0  # a peak this near a skip is the waveform that was skipped
ANSWERED_LOBES = 0.5  # and this near an answer, it is not asked about again
COST_SCALE = 0.05  # a candidate that costs this much more is e times less likely
UNKNOWN_COST = 0.35  # stands for a unit that has no template yet


def scan(
    signal: ScanSignal, decomposition: Decomposition, progress: Progress = no_progress
) -> Decomposition:
    """Go on to the next query or the end. If `progress` cancels, return what has been found."""
    duration_s = signal.recording.duration_s
    with suppress(CancelledError):
        while query := _next_step(signal, decomposition):
            decomposition = _advanced(signal, decomposition, query.time_s)
            if not _is_clear(query):
                return decomposition
            decomposition = _accepted(signal, decomposition, query)
            progress(query.time_s / duration_s, "scanning")
        return replace(decomposition, scanned_s=duration_s)
    return decomposition


def pending_query(signal: ScanSignal, decomposition: Decomposition) -> Query | None:
    """Return the first waveform from the scan's place on that has had no answer."""
    for time_s in _unskipped_s(signal, decomposition):
        if not _is_marked(signal, decomposition, time_s, MarkKind.ANSWERED, ANSWERED_LOBES):
            return ask(signal, decomposition, time_s, Firings())
    return None


def _next_step(signal: ScanSignal, decomposition: Decomposition) -> Query | None:
    """Return the next waveform to accept or ask about. What an answer left is only accepted."""
    for time_s in _unskipped_s(signal, decomposition):
        query = ask(signal, decomposition, time_s, Firings())
        answered = _is_marked(signal, decomposition, time_s, MarkKind.ANSWERED, ANSWERED_LOBES)
        if _is_clear(query) or not answered:
            return query
    return None


def _unskipped_s(signal: ScanSignal, decomposition: Decomposition) -> Iterator[float]:
    for peak in peaks_from(signal, decomposition, round(decomposition.scanned_s * signal.rate_hz)):
        time_s = peak / signal.rate_hz
        if not _is_marked(signal, decomposition, time_s, MarkKind.SKIPPED, SKIPPED_LOBES):
            yield time_s


def _is_marked(
    signal: ScanSignal, decomposition: Decomposition, time_s: float, kind: MarkKind, lobes: float
) -> bool:
    reach_s = lobes * signal.lobe_s(decomposition.settings)
    return kind in decomposition.marks.between(time_s - reach_s, time_s + reach_s).kind


def _is_clear(query: Query) -> bool:
    return bool(query.candidates) and query.candidates[0].acceptable


def _advanced(signal: ScanSignal, decomposition: Decomposition, time_s: float) -> Decomposition:
    """Stand a little before a waveform, because subtracting it may uncover an earlier one."""
    behind_s = time_s - 2 * SEPARATION_LOBES * signal.lobe_s(decomposition.settings)
    return replace(decomposition, scanned_s=max(decomposition.scanned_s, behind_s))


def _accepted(signal: ScanSignal, decomposition: Decomposition, query: Query) -> Decomposition:
    (member,) = query.candidates[0].members
    unit = updated_template(signal, decomposition, member, UPDATE_GATE)
    updated = unit is not decomposition.units[member.unit]
    firing = Firings.of(member.time_s, member.unit, _confidence(query), updated_template=updated)
    return replace(decomposition.with_unit(unit), firings=decomposition.firings.plus(firing))


def _confidence(query: Query) -> float:
    """Return the best candidate's share of the likelihood of all."""
    costs = [*(candidate.cost for candidate in query.candidates), UNKNOWN_COST]
    weights = [math.exp((min(costs) - cost) / COST_SCALE) for cost in costs]
    return weights[0] / sum(weights)
