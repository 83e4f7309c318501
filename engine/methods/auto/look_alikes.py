"""Giving back the runs of firings that two look-alike sources have taken from each other."""

from dataclasses import replace

import numpy as np

from ...identity.exchanges import LEAST_FIRINGS, relabelled
from ...matching.search.kernels.trains import FIXED
from ...matching.waveforms.distance import shape_distances
from .relations import realigned
from .revision import EDGE_FIRINGS
from .source import Source, set_times
from .span import Span

ALIKE_DISTANCE = 0.2  # between two templates, beyond which the search does not confuse them


def untangle(span: Span) -> int:
    """Relabel each source with its nearest look-alike. Return the number of pairs that changed."""
    shapes = list(span.owners.values())
    sources = [
        source
        for source in span.sources.values()
        if len(source) >= LEAST_FIRINGS
        and shapes.count(span.owners.get(source.id, source.id)) <= 1
        and not source.rows[:, FIXED].any()
    ]
    if len(sources) < 2:
        return 0
    waves = np.stack([source.shape.at(float(np.median(source.times))) for source in sources])
    distances, lags = shape_distances(waves, waves, span.half // 2)
    np.fill_diagonal(distances, np.inf)
    pairs = {(min(pair), max(pair)) for pair in enumerate(distances.argmin(axis=1).tolist())}
    changed = 0
    for pair in sorted(pairs, key=distances.__getitem__):
        if distances[pair] < ALIKE_DISTANCE:
            one, other = (span.sources[sources[index].id] for index in pair)
            changed += _exchange(span, one, other, lags[pair])
    return changed


def _exchange(span: Span, one: Source, other: Source, lag: float) -> bool:
    """The other's template lies `lag` samples later than the one's."""
    channels, (first, last) = span.channels_of(one, other), one.shape.support
    theirs = realigned(span.waveforms(other, channels), lag)
    times = np.concatenate([one.times, other.times + lag])
    order = np.argsort(times, kind="stable")
    waveforms = np.concatenate([span.waveforms(one, channels), theirs])[order]
    times, side = times[order], order >= len(one)
    flat = waveforms[..., first:last].reshape(times.size, -1)
    if (new := relabelled(times / span.segment.rate_hz, flat, side)) is None:
        return False
    known = np.argsort(np.abs(times - span.settled_edge))  # these keep their sources' ids
    known = known[: EDGE_FIRINGS if one.anchored and other.anchored else None]
    new = new ^ ((new != side)[known].mean() > 0.5)
    rows = np.concatenate([one.unsettled().rows, other.unsettled().rows])[order]
    for source, own, by in (one, ~new, 0.0), (other, new, lag):
        span.remove(source)
        part = rows[own]
        set_times(part, times[own] - by)
        span.add(
            span.averaged(replace(source, rows=part), realigned(waveforms[own], -by), channels)
        )
    return True
