"""Learning the sources of a span: propose, search, revise, and again until nothing changes."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...matching.search.blocks import Effort
from ...matching.search.segment import smoothed
from .discovery import discover
from .look_alikes import untangle
from .revision import merge, prune, split, unlock
from .span import Span

FIRST = Effort(beam=3)
QUICK = Effort(beam=4, settled_nats=12.0)
THOROUGH = Effort(beam=6, settled_nats=35.0, wide_beam=96)
CROWDED_BEAM = 24  # the widest among many sources, and only if
TRAIN_SHARE = 0.85  # of the firings are regular trains'; on scraps it is wasted
MOST_ROUNDS = 8
LEAST_GAIN, LEAST_FALL = 0.02, 0.01  # in the two figures of `_Standing`, for one more round
FEW_SOURCES = 10  # with more, the residual must fall more
PROOF_NATS = 20.0  # of regular timing, after which a source is remembered through its silences


class _Standing(NamedTuple):
    """How well a span's sources do. Among scraps of units, revising alone would never end."""

    left: float  # the mean log power of the residual
    rhythm_nats: float
    sources: int

    @classmethod
    def of(cls, span: Span) -> "_Standing":
        units = {span.owners.get(id_, id_): source for id_, source in span.sources.items()}
        nats = [span.rhythm(source).evidence for source in units.values()]
        power = smoothed(np.einsum("cs,cs->s", span.residual, span.residual), span.segment.piece)
        left = np.log(power / len(span.residual) + span.segment.share).mean()
        return cls(float(left), sum(each for each in nats if each > PROOF_NATS / 2), len(units))

    def beats(self, other: "_Standing") -> bool:
        steadier = self.rhythm_nats > other.rhythm_nats * (1 + LEAST_GAIN) + PROOF_NATS / 2
        fall = LEAST_FALL * max(self.sources / FEW_SOURCES, 1)  # each takes up some by chance
        return steadier or self.left < other.left - fall


def learn(span: Span, start: int, stop: int, report: Callable[[float], None]) -> None:
    """Find the sources from start to stop, where little may be known yet."""
    if not span.sources:
        discover(span)
    span.search(FIRST, start, stop)
    revise(span)
    before = None
    for round_ in range(MOST_ROUNDS):
        report((round_ + 1) / (MOST_ROUNDS + 1))
        known = set(span.sources)
        discover(span)
        span.search(QUICK, *((start, stop) if round_ == 0 else (span.start, span.stop)))
        changes, now = revise(span), _Standing.of(span)
        if (not changes and span.sources.keys() <= known) or (before and not now.beats(before)):
            break
        if _holds_only_scraps(span):
            break
        before = now


def _holds_only_scraps(span: Span) -> bool:
    """Tell whether a moving needle has stirred up all its sources, so that more work is wasted."""
    return span.moving and not any(source.proven for source in span.sources.values())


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
    """Settle the firings from start to stop.

    Among many sources some scraps always change, so there a quick search follows their revision.
    """
    if _holds_only_scraps(span):
        return
    trains = sum(len(source) for source in span.sources.values() if source.proven)
    pays = trains > TRAIN_SHARE * sum(map(len, span.sources.values()))
    wide_beam = CROWDED_BEAM if pays and span.segment.patches is None else 1
    many = span.crowded
    if untangle(span):
        span.search(QUICK)  # all of it, since their margins are unknown until then
    span.search(replace(THOROUGH, wide_beam=wide_beam) if many else THOROUGH, start, stop)
    for effort in (QUICK,) if many else (THOROUGH, THOROUGH):
        if not revise(span):
            return
        span.search(effort)
    if merge(span):  # but divide nothing more
        span.search(QUICK)  # or its margins would stay those against its own double
