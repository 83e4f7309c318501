"""Proposing new sources, for the spikes that the known ones explain badly or not at all."""

import numpy as np

from ...matching.search.kernels.sweep import LEFT_OVER
from ...matching.waveforms.interpolation import cut
from .relations import shape_distances
from .seeding import find_clusters, find_spikes
from .source import Source
from .span import Span

POOR_FIT = 2.5  # times the noise's power, left under a firing
MIN_STRENGTH = 5.0  # a weaker potential cannot be told from the noise
KNOWN_DISTANCE = 0.03  # a shape this near to a known one is that one
MOST_NEW = 24
MOST_SOURCES = 48


def discover(span: Span) -> int:
    """Add sources that have no firing yet, and return their number."""
    segment = span.segment
    signal = span.residual.copy()
    for source in span.sources.values():
        span.paint(signal, source.only(_doubtful(span, source)), 1)
    levels = span.levels(np.arange(signal.shape[1], dtype=float) + segment.origin)
    spikes, levels = find_spikes(segment, signal, levels)
    inside = (spikes >= span.start - segment.origin) & (spikes < span.stop - segment.origin)
    seeds = []
    for times, level in find_clusters(segment, signal, spikes[inside], levels[inside]):
        seed = span.seed(times + segment.origin, cut(signal, times, span.half))
        if seed.shape.energy >= MIN_STRENGTH**2 * level:
            seeds.append(seed)
    if not seeds:
        return 0
    known = [*span.sources.values(), *seeds]
    waves = np.stack([source.shape.waves.mean(axis=0) for source in known])
    distance, _ = shape_distances(waves[len(span.sources) :], waves, span.half // 2)
    taken = np.arange(len(known)) < len(span.sources)
    room = min(MOST_NEW, MOST_SOURCES - len(span.sources))
    added = 0
    for row, index in enumerate(range(len(span.sources), len(known))):
        if added < room and not (distance[row, taken] < KNOWN_DISTANCE).any():
            taken[index] = True
            span.add(known[index])
            added += 1
    return added


def _doubtful(span: Span, source: Source) -> np.ndarray:
    return np.asarray(source.rows[:, LEFT_OVER] > POOR_FIT)
