"""Following the sources through a record, a span of two steps at a time.

The way forward learns them. The way back carries those that were found late into earlier spans,
and settles the firings. Only one span of signal is in memory.
"""

from collections.abc import Callable

import numpy as np

from ...conditioning.whitening import WhitenedSignal
from ...matching.search.blocks import Segment
from ...model import Progress
from .constraints import Constraints
from .learning import QUICK, finish, learn
from .run_state import RunState
from .span import Span, template_half_s

STEP_S = 5.0  # two of them hold enough firings to judge a train, and little drift
MARGIN_S = 0.05  # of signal beyond a span, for the potentials on its edge
FORWARD_SHARE = 0.6  # of the work


def new_run(signal: WhitenedSignal, constraints: Constraints) -> RunState:
    start = max(round(constraints.start_s * signal.rate_hz), 0)
    stop = round(min(constraints.stop_s * signal.rate_hz, signal.samples))
    steps = max(round((stop - start) / signal.rate_hz / STEP_S - 0.1), 2)
    edges = np.linspace(start, stop, steps + 1).round().astype(int).tolist()
    return RunState(edges, next_id=constraints.given.next_unit_id)


def track(
    signal: WhitenedSignal,
    constraints: Constraints,
    run: RunState,
    progress: Progress,
    visited: Callable[[], None],
) -> None:
    """Fill the run, from the visit at which it stands. `visited` is called after each."""
    spans = len(run.steps) - 1
    for visit in range(run.done, 2 * spans - 1):
        forward = visit < spans
        first = visit if forward else 2 * spans - 2 - visit
        start, middle, stop = run.edges[first : first + 3]

        def report(share: float, visit: int = visit) -> None:
            progress(FORWARD_SHARE * (visit + share) / spans, "finding units")

        span = _open_span(signal, constraints, run, first, forward)
        if forward:
            report(0)
            learn(span, middle if visit else start, stop, report)
        if visit >= spans - 1:
            share = (visit - spans + 1) / spans
            progress(FORWARD_SHARE + (1 - FORWARD_SHARE) * share, "resolving superpositions")
            if not forward and any(not (s.times < middle).any() for s in span.sources.values()):
                span.search(QUICK, start, middle)
            finish(span, start, stop if forward else middle)
        for gone, heir, lag in span.mergers:
            run.relabel(gone, heir, lag)
        run.record(list(span.sources.values()), first, first + 1)
        run.done = visit + 1
        visited()


def _open_span(
    signal: WhitenedSignal, constraints: Constraints, run: RunState, first: int, forward: bool
) -> Span:
    start, middle, stop = run.edges[first : first + 3]
    lacking = 2 * STEP_S * signal.rate_hz - (stop - start)
    context = round(lacking / 2) if len(run.steps) == 2 and lacking > 0 else 0
    margin = round(MARGIN_S * signal.rate_hz)
    low = max(start - context, 0) - margin
    high = min(stop + context, signal.samples) + margin
    bans = constraints.bans(low, high, signal.rate_hz)
    segment = Segment(
        signal.read(low, high), low, signal.rate_hz, signal.share, bans, signal.slowness
    )
    span = Span(segment, start, stop, template_half_s(signal), run.new_id)
    newest, other = (first, first + 1) if forward else (first + 1, first)
    for source in run.recall(newest, other, low, high):
        span.add(source)
    if forward:
        constraints.enter(span, middle if first else low, high)
    span.measure_noise()
    return span
