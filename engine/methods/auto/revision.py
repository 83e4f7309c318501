"""Mending the set of sources: dropping, merging and splitting them, by shape and by timing."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ...identity.grouping import Grouping
from ...identity.same_unit import EVEN_DISTANCE, Likeness
from ...identity.splitting import may_be_mixed, two_units
from ...matching.search.blocks import REFRACTORY_S
from ...matching.search.kernels.trains import FIXED, MIX, SHAPE_NATS
from ...matching.waveforms.distance import shape_distances
from ...model import Flags, Indices
from ...model.cores import side_by_side
from .discovery import KNOWN_DISTANCE, MIN_STRENGTH
from .relations import locked_pairs, realigned
from .source import Source, rows_at, set_times
from .span import LEAST_FIRINGS, Span

MIN_WORTH_NATS = 60.0  # that a source's firings must gain in all, to pay for its template
NOISE_STRENGTH, NOISE_NATS = 8.0, 4.0  # below both its norm and its median margin, and with
NOISE_RHYTHM_NATS = 0.3  # less of a rhythm than this for each firing, a source is noise
ONE_SHAPE_SD = 4.0  # two sources of one unit that lie nearer than this share one template
LEAST_FOR_SHAPE = 8  # firings; a source with fewer is not kept as a unit's further shape
NEAR_DISTANCE = 0.3  # unless it lies further than this from the other
MOST_SPLITS = (2, 5)  # of a source and its ancestors; at rest, one may begin with all units in it
GROWTH = 0.2  # of its firings, by which a source must change to be examined again, if it is
MANY_FIRINGS = 200  # among many sources or has more firings than this
EDGE_FIRINGS = 15  # of a span, which show the unit that a source was before it
LOCK_WIDTH_S = 0.0004
LOCKED_SHARE = 0.6  # of a source's firings at one lag from another's, which makes it a part of it
CHANCE_WINDOW_S = 0.05  # on each side of a firing, which gives the chance of a lag in a burst
CHANCE_LOCKS = 6  # two independent trains of a few seconds seldom meet so often at one lag


def prune(span: Span, merged: Collection[int]) -> None:
    """Drop the sources that are rare, faint, or that others can replace at little cost.

    One that has just `merged` with its double, or lost it here, has yet to show its worth alone.
    """
    most_nats = MIN_WORTH_NATS / (span.least_firings - 1)
    dropped: list[Source] = []
    for source in sorted(span.sources.values(), key=len):
        weak = span.strength(source) < MIN_STRENGTH
        if not source.age or source.given or (source.proven and not weak):
            continue
        worth = np.minimum(source.rows[:, SHAPE_NATS], most_nats).sum()
        if (
            len(source) < span.least_firings
            or weak
            or _fits_noise(span, source)
            or not (worth >= MIN_WORTH_NATS or source.id in merged or _has_double(source, dropped))
        ):
            span.remove(source)
            dropped.append(source)


def _has_double(source: Source, others: list[Source]) -> bool:
    if not others:
        return False
    waves = np.stack([each.shape.waves.mean(axis=0) for each in (source, *others)])
    distances, _ = shape_distances(waves[:1], waves[1:], waves.shape[2] // 4)
    return bool((distances < EVEN_DISTANCE).any())


def _fits_noise(span: Span, source: Source) -> bool:
    """Tell whether it lives on chance peaks of the noise, whose mean is its shape once more."""
    return bool(
        span.strength(source) < NOISE_STRENGTH
        and np.median(source.rows[:, SHAPE_NATS]) < NOISE_NATS
        and span.rhythm(source).evidence < NOISE_RHYTHM_NATS * len(source)
    )


def by_rank(sources: Iterable[Source]) -> list[Source]:
    """Return the sources that have firings, with those first that should lead a unit."""
    return sorted(filter(len, sources), key=lambda s: (not s.given, not s.anchored, -len(s)))


def merge(span: Span) -> set[int]:
    """Find the sources that are one unit. Those that are also one shape become one source.

    Return the ids of the sources that took in their own double.
    """
    sources = by_rank(span.sources.values())
    grouping = Grouping([span.profile(source) for source in sources])
    grouping.join_all(lambda *pair: not all(sources[g.leader].given for g in pair))
    owners, merged = {}, set()
    for group in grouping.groups:
        kept: list[int] = []
        for index in group.lags_s:
            other, heirs = sources[index], [(grouping.likeness(i, index), i) for i in kept]
            heirs = [(each, i) for each, i in heirs if _is_one_shape(each, sources[i], other)]
            if not heirs:
                kept.append(index)
                owners[other.id] = sources[kept[0]].id
                continue
            nearest, heir = min(heirs, key=lambda each: each[0].distance)
            lag = nearest.lag_s * span.segment.rate_hz
            _absorb(span, span.sources[sources[heir].id], other, lag)
            if nearest.distance < KNOWN_DISTANCE:
                merged.add(sources[heir].id)
            span.mergers.append((other.id, sources[heir].id, lag))
    span.set_owners(owners)
    return merged


def _is_one_shape(likeness: Likeness, one: Source, other: Source) -> bool:
    scant = min(len(one), len(other)) < LEAST_FOR_SHAPE and likeness.distance < NEAR_DISTANCE
    return scant or likeness.separation < ONE_SHAPE_SD


def _absorb(span: Span, keeper: Source, other: Source, lag: float) -> None:
    channels = span.channels_of(keeper, other)
    theirs = realigned(span.waveforms(other, channels), lag)
    waveforms = np.concatenate([span.waveforms(keeper, channels), theirs])
    moved = other.unsettled().rows
    set_times(moved, other.times + lag)
    rows = np.concatenate([keeper.rows, moved])
    times = np.concatenate([keeper.times, other.times + lag])
    order = np.argsort(times, kind="stable")
    apart = np.diff(times[order], prepend=-np.inf) > span.segment.samples(REFRACTORY_S)
    order = order[apart | (rows[order, FIXED] > 0)]
    span.remove(keeper)
    span.remove(other)
    joined = replace(keeper, rows=rows[order], proven=keeper.proven or other.proven)
    span.add(span.averaged(joined, waveforms[order], channels))


def split(span: Span) -> int:
    """Divide each source that is two units."""
    suspects = [source for source in span.sources.values() if _is_suspect(span, source)]
    sides, made = side_by_side(partial(_division, span), suspects), 0
    for source, side in zip(suspects, sides, strict=True):
        fixed = source.rows[:, FIXED] > 0
        if side is None or (side[fixed].any() and not side[fixed].all()):
            span.undivided[source.id] = len(source)
            continue
        channels = span.channels_of(source)
        waveforms = span.waveforms(source, channels)
        span.remove(source)
        heir = side if side[_identifying(span, source)].mean() >= 0.5 else ~side
        for id_, own in ((source.id, heir), (span.new_id(), ~heir)):
            part = replace(source.unsettled().only(own), id=id_, splits=source.splits + 1)
            part = replace(part, given=source.given and id_ == source.id, proven=False)
            span.add(span.averaged(part, waveforms[own], channels))
        made += 1
    return made


def _is_suspect(span: Span, source: Source) -> bool:
    if len(source) < 2 * span.least_firings or source.splits >= MOST_SPLITS[span.sparse]:
        return False
    same = abs(len(source) - span.undivided.get(source.id, 0)) < GROWTH * len(source)
    if same and (span.crowded or len(source) > MANY_FIRINGS):
        return False
    return may_be_mixed(span.rhythm(source))


def _division(span: Span, source: Source) -> Flags | None:
    channels, (first, last) = span.channels_of(source), source.shape.support
    deviations = span.waveforms(source, channels) - source.shape.on(channels).at(source.times)
    times_s, energy = source.times / span.segment.rate_hz, source.shape.energy
    return two_units(times_s, deviations[..., first:last], energy, span.least_firings)


def _identifying(span: Span, source: Source) -> Indices:
    """Return the firings that say which unit a source's id stands for, here and elsewhere."""
    if (fixed := np.flatnonzero(source.rows[:, FIXED])).size:
        return fixed
    nearest = np.argsort(np.abs(source.times - span.settled_edge))
    return nearest[: EDGE_FIRINGS if source.anchored else None]


def unlock(span: Span) -> int:
    """Where two sources keep firing at one lag, they are parts of one potential. Make it one."""
    sources = [source for source in span.sources.values() if len(source)]
    width = LOCK_WIDTH_S * span.segment.rate_hz
    window = span.segment.samples(CHANCE_WINDOW_S)
    least = span.least_firings if span.sparse else CHANCE_LOCKS
    changed, touched = 0, set()
    for a, b, in_a, in_b in list(locked_pairs(sources, 0.8 * span.half, width, least)):
        first, last = np.searchsorted(b.times, a.times + np.array([[-window], [window]]))
        chance = (last - first).sum() * width / (2 * window)
        if a.id in touched or b.id in touched or in_a.size < least + 5 * chance:
            continue
        if a.shape.energy < b.shape.energy:
            a, b, in_a, in_b = b, a, in_b, in_a
        if b.given or (a.given and in_a.size < LOCKED_SHARE * len(a)):
            continue
        touched |= {a.id, b.id}
        changed += _join(span, a, b, in_a, in_b)
    return changed


def _join(span: Span, a: Source, b: Source, in_a: Indices, in_b: Indices) -> bool:
    """Give the potentials that a and b explain together to a, or to a new source."""
    mine, theirs = np.isin(np.arange(len(a)), in_a), np.isin(np.arange(len(b)), in_b)
    whole = mine.mean() >= LOCKED_SHARE
    span.remove(b)
    if theirs.mean() < LOCKED_SHARE or (~theirs).sum() >= 3 * LEAST_FIRINGS:
        span.add(b.only(~theirs))
    channels = span.channels_of(a, b)
    waveforms = span.waveforms(a, channels)
    span.remove(a)
    if whole and ((~mine).sum() < 2 * LEAST_FIRINGS or a.given):
        span.add(span.averaged(_unsettled(a), waveforms, channels))
        return True
    span.add(a.only(~mine))
    seed = span.seed(a.times[mine], waveforms[mine], channels)
    span.add(span.averaged(replace(seed, rows=rows_at(a.times[mine])), waveforms[mine], channels))
    return True


def _unsettled(source: Source) -> Source:
    rows = source.unsettled().rows
    rows[:, MIX + 1 :] = 0
    return replace(source, rows=rows)
