"""Learning the sources of a span: propose, search, revise, and again until nothing changes."""

from collections.abc import Callable
from dataclasses import replace

from ...matching.search.blocks import Effort
from .discovery import discover
from .revision import merge, prune, split, unlock
from .span import Span

FIRST = Effort(beam=3)
QUICK = Effort(beam=4, settled_nats=12.0)
THOROUGH = Effort(beam=6, settled_nats=35.0, wide_beam=96)
USUAL_SOURCES = 28  # with more, most are fragments, on which a wide beam is wasted
FINISHING_ROUNDS = 3
MOST_ROUNDS = 8
PROOF_NATS = 20.0  # of regular timing, after which a source is remembered through its silences


def learn(span: Span, start: int, stop: int, report: Callable[[float], None]) -> None:
    """Find the sources from start to stop, where little may be known yet."""
    if not span.sources:
        discover(span)
    span.search(FIRST, start, stop)
    revise(span)
    for round_ in range(MOST_ROUNDS):
        report((round_ + 1) / (MOST_ROUNDS + 1))
        known = set(span.sources)
        discover(span)
        span.search(QUICK, *((start, stop) if round_ == 0 else (span.start, span.stop)))
        changes = revise(span)
        if not changes and span.sources.keys() <= known:
            break


def revise(span: Span) -> int:
    """Mend the set of sources, and return the number of changes that call for a new search."""
    old = {source.id for source in span.sources.values() if source.age > 1}
    prune(span, merge(span))
    changes = unlock(span) + split(span) + len(old - span.sources.keys())
    for source in list(span.sources.values()):
        if not source.proven and source.age > 1 and span.rhythm(source).evidence > PROOF_NATS:
            span.sources[source.id] = replace(source, proven=True)
    return changes


def finish(span: Span, start: int, stop: int) -> None:
    """Settle the firings from start to stop."""
    for round_ in range(FINISHING_ROUNDS):
        crowding = max(len(span.sources) / USUAL_SOURCES, 1) ** 3
        effort = replace(THOROUGH, wide_beam=max(round(THOROUGH.wide_beam / crowding), 1))
        span.search(effort, *((start, stop) if round_ == 0 else ()))
        if round_ == FINISHING_ROUNDS - 1:
            merge(span)  # but divide nothing that no search would follow
        elif not revise(span):
            break
