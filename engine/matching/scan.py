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
from .asking import ask, rank
from .learning import UPDATE_GATE, updated_template
from .waveforms import SEPARATION_LOBES, Peak, ScanSignal, peaks_between, peaks_from

LOOK_AHEAD_S = 0.004  # how long before its peak a potential may cross the threshold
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
        while step := _next_step(signal, decomposition):
            first_s, query = step
            decomposition = _advanced(signal, decomposition, first_s)
            if query is None:
                return decomposition
            decomposition = _accepted(signal, decomposition, query)
            progress(first_s / duration_s, "scanning")
        return replace(decomposition, scanned_s=duration_s)
    return decomposition


def pending_query(signal: ScanSignal, decomposition: Decomposition) -> Query | None:
    """Return the next waveform from the scan's place on that has had no answer."""
    for group_s in _groups_s(signal, decomposition):
        for time_s in group_s:
            if not _is_answered(signal, decomposition, time_s):
                return ask(signal, decomposition, time_s, Firings())
    return None


def _next_step(
    signal: ScanSignal, decomposition: Decomposition
) -> tuple[float, Query | None] | None:
    """Return where the next open group begins, with a waveform in it that is clear, if any is."""
    for group_s in _groups_s(signal, decomposition):
        for time_s in group_s:
            query = rank(signal, decomposition, time_s, Firings())
            if query.candidates and query.candidates[0].acceptable:
                return min(group_s), query
        if not all(_is_answered(signal, decomposition, time_s) for time_s in group_s):
            return min(group_s), None
    return None


def _groups_s(signal: ScanSignal, decomposition: Decomposition) -> Iterator[list[float]]:
    """Yield each unskipped peak with those just after it, highest first.

    A small peak is often the early phase of a later, higher one, and goes when that is subtracted.
    """
    rate_hz = signal.rate_hz

    def is_open(peak: Peak) -> bool:
        time_s = peak.sample / rate_hz
        return not _is_marked(signal, decomposition, time_s, MarkKind.SKIPPED, SKIPPED_LOBES)

    start = round(decomposition.scanned_s * rate_hz)
    for first in filter(is_open, peaks_from(signal, decomposition, start)):
        stop = min(first.sample + 1 + round(LOOK_AHEAD_S * rate_hz), signal.recording.samples)
        later = filter(is_open, peaks_between(signal, decomposition, first.sample + 1, stop))
        group = sorted([first, *later], key=lambda peak: -peak.height_sd)
        yield [peak.sample / rate_hz for peak in group]


def _is_answered(signal: ScanSignal, decomposition: Decomposition, time_s: float) -> bool:
    """An early or late phase of a skipped waveform counts too: its best match lies on the skip."""
    if _is_marked(signal, decomposition, time_s, MarkKind.ANSWERED, ANSWERED_LOBES):
        return True
    near = decomposition.marks.between(time_s - LOOK_AHEAD_S, time_s + LOOK_AHEAD_S)
    if MarkKind.SKIPPED not in near.kind:
        return False
    best = rank(signal, decomposition, time_s, Firings()).candidates[:1]
    return any(
        _is_marked(signal, decomposition, each.members[0].time_s, MarkKind.SKIPPED, SKIPPED_LOBES)
        for each in best
    )


def _is_marked(
    signal: ScanSignal, decomposition: Decomposition, time_s: float, kind: MarkKind, lobes: float
) -> bool:
    reach_s = lobes * signal.lobe_s(decomposition.settings)
    return kind in decomposition.marks.between(time_s - reach_s, time_s + reach_s).kind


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
