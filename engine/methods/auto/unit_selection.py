"""Which sources are motor units."""

from dataclasses import replace

import numpy as np

from ...matching.search.kernels.sweep import LEFT_OVER, MARGIN_NATS
from ...model import Times
from ...trains.intervals import fit_rhythm
from .relations import locked_pairs
from .revision import LOCKED_SHARE
from .run_state import RunState
from .source import Source
from .variants import join_variants

MIN_FIRINGS = 8
REGULAR_NATS = 0.45  # for each firing: two units in one train, or noise, stay below
MIN_REGULAR_NATS = 8.0
CLEAR_NATS = 4.0  # the median margin, below which a train rests on its timing more than its shape
DISTINCT_NATS = 25.0  # the median margin, above which a shape needs no regular timing
SATELLITE_S = 0.03  # the latest that a part of a potential comes
SATELLITE_JITTER_S = 0.002
MAINS_HARMONIC_HZ = 600.0  # of the half cycles of both 50 and 60 Hz
MAINS_INTERVAL_S = 0.045  # a slower train that is just as exact may be a stimulated unit's
MAINS_LOCKING = 0.6  # a unit's intervals give about 0


def whole_sources(run: RunState) -> list[Source]:
    """Return each source with all its firings, and its shape where it fired most."""
    fullest: dict[int, Source] = {}
    for step in run.steps:
        for id_, source in step.items():
            fullest[id_] = max(fullest.get(id_, source), source, key=len)
    return [replace(source, rows=run.rows(id_)) for id_, source in fullest.items()]


def motor_units(sources: list[Source], rate_hz: float) -> list[Source]:
    """Return the sources to report, the largest first. The rest are background."""
    sources = join_variants(sources, rate_hz)
    units = [s for s in sources if s.given or _is_train(s, rate_hz)]
    refused = set()
    reach, width = SATELLITE_S * rate_hz, SATELLITE_JITTER_S * rate_hz
    for a, b, in_a, _ in locked_pairs(units, reach, width, MIN_FIRINGS // 2):
        part = min(a, b, key=lambda source: source.shape.energy)
        if len(part) > 1.5 * max(len(a) + len(b) - len(part), 1):
            part = b if part is a else a
        if in_a.size >= LOCKED_SHARE * len(part) and not part.given:
            refused.add(part.id)
    return sorted((s for s in units if s.id not in refused), key=lambda s: -s.shape.energy)


def _is_train(source: Source, rate_hz: float) -> bool:
    if len(source) < MIN_FIRINGS or _is_mains(source.times / rate_hz):
        return False
    evidence = fit_rhythm(source.times / rate_hz).evidence
    margin = np.median(source.rows[:, MARGIN_NATS])
    regular = evidence >= max(REGULAR_NATS * len(source), MIN_REGULAR_NATS)
    fits = np.median(source.rows[:, LEFT_OVER]) < 2
    return bool(margin >= (CLEAR_NATS if regular else DISTINCT_NATS) and (regular or fits))


def _is_mains(times_s: Times) -> bool:
    """Tell whether the intervals are whole cycles of the mains, as a dimmer's spikes are."""
    intervals_s = np.diff(times_s)
    locking = np.cos(2 * np.pi * MAINS_HARMONIC_HZ * intervals_s).mean()
    return bool(locking > MAINS_LOCKING and np.median(intervals_s) < MAINS_INTERVAL_S)
