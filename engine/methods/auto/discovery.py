"""Proposing new sources, for the spikes that the known ones explain badly or not at all."""

import numpy as np

from ...identity.membership import may_be_strangers
from ...matching.search.kernels.cutting import cut_channels
from ...matching.search.kernels.trains import FIXED, LEFT_OVER
from ...matching.waveforms.distance import shape_distances
from ...model import Flags
from ...trains.lags import near
from .seeding import find_clusters
from .source import Source
from .span import Span

MIN_STRENGTH = 5.0  # a weaker potential cannot be told from the noise
KNOWN_DISTANCE = 0.03  # a shape this near to a known one is that one
MOST_NEW = 24  # on one channel, in one round
MOST_SOURCES = 48  # on one channel


def discover(span: Span) -> int:
    """Add sources that have no firing yet, and return their number."""
    segment = span.segment
    signal = span.residual.copy()
    for source in span.sources.values():
        span.paint(signal, source.only(_doubtful(source)), 1)
    spikes, every = span.spikes(signal), np.arange(len(signal))
    times = spikes.places + segment.origin
    spikes = spikes.only((times >= span.start) & (times < span.stop))
    seeds, claims = [], {}
    for places, covered, level in find_clusters(segment, signal, spikes, span.least_firings):
        waveforms = cut_channels(signal, every, places, span.half)
        seed = span.seed(places + segment.origin, waveforms, every)
        if seed.shape.energy >= MIN_STRENGTH**2 * level:
            seeds.append(seed)
            claims[seed.id] = covered + segment.origin
    if not seeds:
        return 0
    known = [*span.sources.values(), *seeds]
    waves = np.stack([source.shape.waves.mean(axis=0) for source in known])
    distance, _ = shape_distances(waves[len(span.sources) :], waves, span.half // 2)
    taken = np.arange(len(known)) < len(span.sources)
    lies, new = np.asarray(waves.any(axis=2)), ~taken
    for row, index in enumerate(range(len(span.sources), len(known))):
        beside = taken & lies[:, np.square(waves[index]).sum(axis=1).argmax()]
        room = beside.sum() < MOST_SOURCES and (beside & new).sum() < MOST_NEW
        if room and not (distance[row, taken] < KNOWN_DISTANCE).any():
            taken[index] = True
            span.add(known[index])
    claimed = np.sort(np.concatenate([[], *(claims[id_] for id_ in claims if id_ in span.sources)]))
    for source in list(span.sources.values()):  # or its template would turn into the new shape
        strangers = _doubtful(source) & near(source.times, claimed, segment.piece)
        if source.anchored and strangers.sum() >= span.least_firings:  # no cluster has them all
            strangers = _doubtful(source)
        if (strangers := strangers & (source.rows[:, FIXED] == 0)).any():
            span.paint(span.residual, source.only(strangers), 1)
            span.sources[source.id] = source.only(~strangers)
    return int((taken & new).sum())


def _doubtful(source: Source) -> Flags:
    return may_be_strangers(source.rows[:, LEFT_OVER])
