"""Mending the set of sources: dropping, merging and splitting them, by shape and by timing."""

from dataclasses import replace

import numpy as np

from ...conditioning.noise import robust_sd
from ...matching.search.blocks import REFRACTORY_S
from ...matching.search.kernels.sweep import FIXED, MARGIN_NATS, MIX
from ...model import Indices, Samples, Times
from ...trains.intervals import fit_rhythm
from .discovery import MIN_STRENGTH
from .relations import locked_pairs, meeting_waves, realigned, shape_distances
from .source import Source, set_times
from .span import Span

MIN_FIRINGS = 5
MIN_WORTH_NATS = 60.0  # that a source's firings must gain in all, to pay for its template
MOST_WORTH_NATS = 15.0  # that one firing counts for
MERGE_DISTANCE = 0.6  # the furthest that the shapes of one unit may lie apart
SAME_DISTANCE = 0.04  # nearer shapes are merged, unless their timing forbids it
MERGE_NATS = 3.0
SPLIT_NATS = 8.0
RANDOM_NATS = 0.6  # for each firing; a train with less evidence of a rhythm may be a random one
CONTINUUM_SD = 5.0  # the halves of one normal spread lie about 3 of their own deviations apart
OWN_SPREAD = 1.5  # times the noise, above which a spread is the unit's own
MIN_TO_SPLIT = 16
MOST_SPLITS = 2
LOCK_WIDTH_S = 0.0004
LOCKED_SHARE = 0.6  # of a source's firings at one lag from another's, which makes it a part of it
CHANCE_LOCKS = 6  # two independent trains of a few seconds seldom meet so often at one lag


def prune(span: Span) -> int:
    """Drop the sources that are rare, faint, or that others can replace at little cost."""
    dropped = 0
    for source in list(span.sources.values()):
        worth = np.minimum(source.rows[:, MARGIN_NATS], MOST_WORTH_NATS).sum()
        weak = span.strength(source) < MIN_STRENGTH
        useless = len(source) < MIN_FIRINGS or worth < MIN_WORTH_NATS or weak
        if useless and source.age and not (source.given or (source.proven and not weak)):
            span.remove(source)
            dropped += 1
    return dropped


def merge(span: Span) -> int:
    """Join the sources that are one unit."""
    sources = [source for source in span.sources.values() if len(source)]
    if len(sources) < 2:
        return 0
    waves = np.stack([source.shape.waves.mean(axis=0) for source in sources])
    distance, _ = shape_distances(waves, waves, span.half // 2)
    offers = []
    for i, j in np.argwhere(np.triu(distance < MERGE_DISTANCE, 1)).tolist():
        keeper, other = sorted(
            (sources[i], sources[j]), key=lambda s: (not s.given, not s.anchored, -len(s))
        )
        if not other.given:
            offers.append((*_merit(span, keeper, other), keeper, other))
    merged, touched = 0, set()
    for merit, lag, keeper, other in sorted(offers, key=lambda offer: -offer[0]):
        if merit <= 0 or other.id in touched or keeper.id not in span.sources:
            continue
        if keeper.id in touched:
            keeper = span.sources[keeper.id]
            merit, lag = _merit(span, keeper, other)
        if merit > 0:
            _absorb(span, keeper, other, lag)
            touched |= {keeper.id, other.id}
            span.mergers.append((other.id, keeper.id, lag))
            merged += 1
    return merged


def _merit(span: Span, keeper: Source, other: Source) -> tuple[float, float]:
    """Return the nats in favour of a merger, and the lag to add to the other's times."""
    mine, theirs = meeting_waves(keeper, other)
    distances, lags = shape_distances(mine[None], theirs[None], span.half // 2)
    distance, lag = float(distances[0, 0]), float(lags[0, 0])
    times = np.sort(np.concatenate([keeper.times, other.times + lag]))
    apart = span.rhythm(keeper).evidence + span.rhythm(other).evidence
    gain = fit_rhythm(times / span.segment.rate_hz).evidence - apart
    error = 2 * span.segment.piece * span.level_of(other) / len(other) / other.shape.energy
    excess = max(distance - error, 0) / SAME_DISTANCE
    merit = gain + MERGE_NATS * (1 - excess) * (2 if excess < 1 else excess**-0.3)
    if merit <= 0 and _fires_at_random(span) and _is_continuum(span, keeper, other, lag):
        return MERGE_DISTANCE - distance, lag
    return merit, lag


def _fires_at_random(span: Span) -> bool:
    """Tell whether no train has a rhythm, so that only shapes can say what is one unit."""
    trains = [source for source in span.sources.values() if len(source) >= MIN_TO_SPLIT]
    searched = any(source.age > 1 for source in trains)  # one search seldom shows a rhythm
    return searched and all(span.rhythm(s).evidence < RANDOM_NATS * len(s) for s in trains)


def _is_continuum(span: Span, a: Source, b: Source, lag: float) -> bool:
    """Tell whether two shapes lie within their own variation of each other, noise apart."""
    mine, theirs = meeting_waves(a, b)
    step = realigned(theirs[None], lag)[0] - mine
    size = float(np.linalg.norm(step)) + 1e-20
    along = []
    for source, shift in ((a, 0.0), (b, lag)):
        deviation = span.waveforms(source) - source.shape.at(source.times)
        along.append(np.tensordot(deviation, realigned(step[None], -shift)[0] / size, 2))
    spread = float(robust_sd(np.concatenate(along)))
    return spread > OWN_SPREAD * span.level_of(a) ** 0.5 and size < CONTINUUM_SD * spread


def _absorb(span: Span, keeper: Source, other: Source, lag: float) -> None:
    waveforms = np.concatenate([span.waveforms(keeper), realigned(span.waveforms(other), lag)])
    moved = other.rows.copy()
    set_times(moved, other.times + lag)
    moved[:, MARGIN_NATS] = 1
    rows = np.concatenate([keeper.rows, moved])
    times = np.concatenate([keeper.times, other.times + lag])
    order = np.argsort(times, kind="stable")
    apart = np.diff(times[order], prepend=-np.inf) > span.segment.samples(REFRACTORY_S)
    order = order[apart | (rows[order, FIXED] > 0)]
    span.remove(keeper)
    span.remove(other)
    span.add(
        span.averaged(
            replace(keeper, rows=rows[order], proven=keeper.proven or other.proven),
            waveforms[order],
        )
    )


def split(span: Span) -> int:
    """Divide each source whose train is more regular as two."""
    made = 0
    if _fires_at_random(span):  # some division of a random train always looks more regular
        return made
    for source in list(span.sources.values()):
        if len(source) < MIN_TO_SPLIT or source.splits >= MOST_SPLITS:
            continue
        rhythm = span.rhythm(source)
        if rhythm.shares[3] < 0.1 and rhythm.variation < 0.24:
            continue
        waveforms = span.waveforms(source)
        times_s = source.times / span.segment.rate_hz
        best, chosen = rhythm.evidence + SPLIT_NATS, None
        fixed = source.rows[:, FIXED] > 0
        for side in _divisions(source, waveforms):
            if side[fixed].any() and not side[fixed].all():
                continue
            evidence = fit_rhythm(times_s[side]).evidence + fit_rhythm(times_s[~side]).evidence
            if evidence > best:
                best, chosen = evidence, side
        if chosen is None:
            continue
        span.remove(source)
        larger = chosen if (chosen[fixed] if fixed.any() else chosen).mean() >= 0.5 else ~chosen
        for id_, side in ((source.id, larger), (span.new_id(), ~larger)):
            rows = source.rows[side]
            rows[:, MARGIN_NATS] = 1
            part = replace(source, id=id_, rows=rows, splits=source.splits + 1, proven=False)
            part = replace(part, given=source.given and id_ == source.id)
            span.add(span.averaged(part, waveforms[side]))
        made += 1
    return made


def _divisions(source: Source, waveforms: Samples) -> list[np.ndarray]:
    """Return ways to divide the waveforms in two by shape, as masks."""
    first, last = source.shape.support
    flat = (waveforms - source.shape.at(source.times))[..., first:last].reshape(len(source), -1)
    size = np.linalg.norm(flat, axis=1, keepdims=True) + 1e-20
    flat *= np.minimum(1.2 * np.median(size) / size, 1)
    flat -= flat.mean(axis=0)
    values, vectors = np.linalg.eigh(flat @ flat.T)
    scores = (vectors * np.sqrt(np.maximum(values, 0)))[:, :-5:-1]
    found = []
    for axis in range(3):
        side = scores[:, axis] > 0
        for _ in range(6):
            if side.all() or not side.any():
                break
            one, two = scores[side].mean(axis=0), scores[~side].mean(axis=0)
            side = (scores - (one + two) / 2) @ (one - two) > 0
        if min(side.sum(), (~side).sum()) >= MIN_FIRINGS:
            found.append(side)
    return found


def unlock(span: Span) -> int:
    """Where two sources keep firing at one lag, they are parts of one potential. Make it one."""
    sources = [source for source in span.sources.values() if len(source)]
    width = LOCK_WIDTH_S * span.segment.rate_hz
    changed, touched = 0, set()
    for a, b, in_a, in_b in list(locked_pairs(sources, 0.8 * span.half, width, CHANCE_LOCKS)):
        chance = len(a) * len(b) * width / (span.stop - span.start)
        if a.id in touched or b.id in touched or in_a.size < CHANCE_LOCKS + 5 * chance:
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
    if theirs.mean() < LOCKED_SHARE or (~theirs).sum() >= 3 * MIN_FIRINGS:
        span.add(b.only(~theirs))
    waveforms = span.waveforms(a)
    span.remove(a)
    if whole and ((~mine).sum() < 2 * MIN_FIRINGS or a.given):
        span.add(span.averaged(_unsettled(a), waveforms))
        return True
    span.add(a.only(~mine))
    span.add(span.seed(a.times[mine], waveforms[mine], claim=True))
    return True


def _unsettled(source: Source) -> Source:
    rows: Times = source.rows.copy()
    rows[:, MARGIN_NATS], rows[:, MIX + 1 :] = 1, 0
    return replace(source, rows=rows)
