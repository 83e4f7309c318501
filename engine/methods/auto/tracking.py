"""Following the sources through a record, a span of two steps at a time.

Each epoch between two sudden changes starts with no source. The way forward learns them. The way
back carries those that were found late into earlier spans, and settles the firings. Only one span
of signal is in memory.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...conditioning.whitening import WhitenedSignal
from ...matching.search.segment import Segment
from ...model import Progress, Times
from .constraints import Constraints
from .learning import QUICK, finish, learn
from .run_state import RunState
from .span import Span, template_half_s
from .survey import survey

STEP_S = 5.0  # of activity: two steps hold enough firings to judge a train, and little drift
LONGEST_STEP_S = 40.0  # at rest; it bounds the memory
SPIKE_ACTIVITY_S = 0.08  # a spike counts as this much activity, if no other follows sooner
MARGIN_S = 0.05  # of signal beyond a span, for the potentials on its edge
FORWARD_WORK = 1.5  # times that of the way back


class Pass(NamedTuple):
    """One piece of work on the span that begins with step `first`."""

    epoch: range
    first: int
    forward: bool


def new_run(signal: WhitenedSignal, constraints: Constraints) -> RunState:
    start = max(round(constraints.start_s * signal.rate_hz), 0)
    stop = round(min(constraints.stop_s * signal.rate_hz, signal.samples))
    found = survey(signal, start, stop)
    edges = [start]
    for first, last in pairwise([start, *found.changes, stop]):
        edges += _step_edges(found.spikes, first, last, signal.rate_hz)[1:]
    return RunState(edges, found.changes, found.moving, next_id=constraints.given.next_unit_id)


def _step_edges(spikes: Times, start: int, stop: int, rate_hz: float) -> list[int]:
    """Return the edges of at least two steps of equal activity, so that a quiet step is long."""
    times = np.concatenate([[start], spikes[(spikes > start) & (spikes < stop)], [stop]])
    gaps_s = np.diff(times) / rate_hz
    active_s = np.maximum(np.minimum(gaps_s, SPIKE_ACTIVITY_S), gaps_s * STEP_S / LONGEST_STEP_S)
    total_s = np.append(0, np.cumsum(active_s))
    steps = max(round(total_s[-1] / STEP_S - 0.1), 2)
    edges = np.interp(np.linspace(0, total_s[-1], steps + 1), total_s, times)
    return list(edges.round().astype(int).tolist())


def track(
    signal: WhitenedSignal,
    constraints: Constraints,
    run: RunState,
    progress: Progress,
    save: Callable[[], None],
) -> None:
    """Fill the run, from the pass at which it stands. `save` is called after each."""
    passes = [
        Pass(epoch, first, forward)
        for epoch in run.epochs
        for forward, firsts in ((True, epoch[:-1]), (False, epoch[-3::-1]))
        for first in firsts
    ]
    turns = [each.forward and each.first == each.epoch[-2] for each in passes]
    work = [
        FORWARD_WORK * each.forward + (turn or not each.forward)
        for each, turn in zip(passes, turns, strict=True)
    ]
    shares = np.append(0, np.cumsum(work)) / sum(work)
    for index in range(run.done, len(passes)):
        epoch, first, forward = passes[index]
        start, middle, stop = run.edges[first : first + 3]

        def report(done: float, stage: str = "finding units", index: int = index) -> None:
            progress(float(shares[index] + done * FORWARD_WORK / sum(work)), stage)

        span = _open_span(signal, constraints, run, passes[index])
        if forward:
            report(0)
            learn(span, start if first == epoch[0] else middle, stop, report)
        if turns[index] or not forward:
            report(forward, "resolving superpositions")
            if not forward and any(not (s.times < middle).any() for s in span.sources.values()):
                span.search(QUICK, start, middle)
            finish(span, start, stop if forward else middle)
        for gone, heir, lag in span.mergers:
            run.relabel(gone, heir, lag)
        run.record(list(span.sources.values()), first, first + 1)
        run.done = index + 1
        save()


def _open_span(signal: WhitenedSignal, constraints: Constraints, run: RunState, at: Pass) -> Span:
    epoch, first, forward = at
    start, middle, stop = run.edges[first : first + 3]
    lacking = 2 * STEP_S * signal.rate_hz - (stop - start)
    context = round(lacking / 2) if len(run.steps) == 2 and lacking > 0 else 0
    margin = round(MARGIN_S * signal.rate_hz)
    low = max(start - context, 0) - margin
    high = min(stop + context, signal.samples) + margin
    segment = Segment(
        signal.read(low, high),
        low,
        signal.rate_hz,
        signal.share,
        constraints.bans(low, high, signal.rate_hz),
        signal.slowness,
        signal.unknown(low, high),
        signal.patches,
    )
    span = Span(segment, start, stop, template_half_s(signal), run.new_id)
    span.moving = run.is_moving(middle)
    span.settled_edge = start if forward else stop
    newest, other = (first, first + 1) if forward else (first + 1, first)
    for source in run.recall(newest, other, low, high):
        span.add(source)
    if forward:
        since = middle if first > epoch[0] else start if first else low
        constraints.enter(span, since, stop if stop in run.changes else high)
    span.measure_noise()
    return span
