"""LeFever and De Luca's (1982) scan: accept what is clear, and stop where it is not.

All of its state is in the decomposition, so a scan that was interrupted goes on as if it was not.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ...model import CancelledError, Decomposition, Firings, MarkKind, Progress, Query, no_progress
from .acceptance import REGIONS
from .candidates import ask
from .detection import SEPARATION_LOBES, Peak, ScanSignal, peaks_between, peaks_from
from .pairs import first_of_pair
from .template_updates import updated_template

LOOK_AHEAD_S = 0.004  # how long before its peak a potential may cross the threshold
SKIPPED_LOBES = 1.0  # a peak this near a skip is the waveform that was skipped
ANSWERED_LOBES = 0.5  # and this near an answer, it is not asked about again
COST_SCALE = 0.05  # a candidate that costs this much more is e times less likely
UNKNOWN_COST = 0.35  # stands for a unit that has no template yet
PRIOR_RANGE_NATS = 12.0  # between the least ln(P) and the greatest: all that rhythm can make up


class _Step(NamedTuple):
    first_s: float  # where the waveform's group begins
    query: Query
    clear: bool  # its first candidate is accepted unasked


def scan(
    signal: ScanSignal, decomposition: Decomposition, progress: Progress = no_progress
) -> Decomposition:
    """Go on to the next query or the end. If `progress` cancels, return what has been found."""
    duration_s = signal.recording.duration_s
    with suppress(CancelledError):
        while step := _next_step(signal, decomposition):
            decomposition = _advanced(signal, decomposition, step.first_s)
            if not step.clear:
                return decomposition
            decomposition = _accepted(signal, decomposition, step.query)
            progress(step.first_s / duration_s, "scanning")
        return replace(decomposition, scanned_s=duration_s)
    return decomposition


def scan_between(
    signal: ScanSignal,
    decomposition: Decomposition,
    start: int,
    stop: int,
    answer: Callable[[Decomposition, Query], Decomposition],
) -> Decomposition:
    """Scan a range of samples. `answer` takes each query, and must explain it or mark it."""
    decomposition = replace(decomposition, scanned_s=start / signal.rate_hz)
    while step := _next_step(signal, decomposition, stop):
        decomposition = _advanced(signal, decomposition, step.first_s)
        if step.clear:
            decomposition = _accepted(signal, decomposition, step.query)
        else:
            decomposition = answer(decomposition, step.query)
    return decomposition


def pending_query(signal: ScanSignal, decomposition: Decomposition) -> Query | None:
    """Return the next waveform from the scan's place on that has had no answer."""
    for group_s in _groups_s(signal, decomposition):
        for time_s in group_s:
            if not _is_answered(signal, decomposition, time_s):
                return ask(signal, decomposition, time_s, Firings())
    return None


def _next_step(
    signal: ScanSignal, decomposition: Decomposition, stop: int | None = None
) -> _Step | None:
    """Return the next open group's clear waveform, or else its first that has had no answer."""
    settings = decomposition.settings
    rival_error = REGIONS[settings.acceptance].max_total_error ** 2
    rival_error += PRIOR_RANGE_NATS * settings.prior_weight + COST_SCALE
    for group_s in _groups_s(signal, decomposition, stop):
        queries = []
        for time_s in group_s:
            query = ask(signal, decomposition, time_s, Firings(), rival_error)
            if query.candidates and query.candidates[0].acceptable:
                return _Step(min(group_s), query, clear=True)
            queries.append(query)
        for query in queries:
            if not _is_answered(signal, decomposition, query.time_s):
                paired = first_of_pair(signal, decomposition, query.time_s)
                return _Step(min(group_s), paired or query, clear=paired is not None)
    return None


def _groups_s(
    signal: ScanSignal, decomposition: Decomposition, end: int | None = None
) -> Iterator[list[float]]:
    """Yield each unskipped peak with those just after it, highest first.

    A small peak is often the early phase of a later, higher one, and goes when that is subtracted.
    """
    rate_hz = signal.rate_hz

    def is_open(peak: Peak) -> bool:
        time_s = peak.sample / rate_hz
        return not _is_marked(signal, decomposition, time_s, MarkKind.SKIPPED, SKIPPED_LOBES)

    start = round(decomposition.scanned_s * rate_hz)
    peaks = (
        peaks_from(signal, decomposition, start)
        if end is None
        else peaks_between(signal, decomposition, start, end)
    )
    for first in filter(is_open, peaks):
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
    best = ask(signal, decomposition, time_s, Firings()).candidates[:1]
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
    unit = decomposition.units[member.unit]
    if query.candidates[0].acceptable:  # the first of a pair teaches its template nothing
        unit = updated_template(signal, decomposition, member, decomposition.settings.update_gate)
    updated = unit is not decomposition.units[member.unit]
    firing = Firings.of(member.time_s, member.unit, _confidence(query), updated_template=updated)
    return replace(decomposition.with_unit(unit), firings=decomposition.firings.plus(firing))


def _confidence(query: Query) -> float:
    """Return the best candidate's share of the likelihood of all."""
    costs = [*(candidate.cost for candidate in query.candidates), UNKNOWN_COST]
    weights = [math.exp((min(costs) - cost) / COST_SCALE) for cost in costs]
    return weights[0] / sum(weights)
