"""Which trains are motor units, which are artefacts, and which stay in the background."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...conditioning.whitening import WhitenedSignal
from ...identity.artefacts import artefact_of, mains_times_s
from ...identity.membership import probabilities
from ...identity.train_errors import train_quality
from ...identity.unexplained import ARTEFACT_S
from ...matching.search.kernels.trains import LEFT_OVER, MARGIN_NATS
from ...matching.waveforms.distance import shape_distances
from ...model import FindingKind, Firings, Samples, Times
from ...model.cores import side_by_side
from ...trains.intervals import is_regular
from .relations import locked_pairs
from .revision import LOCKED_SHARE
from .source import Source
from .span import LEAST_SPARSE_FIRINGS

MIN_CONFIDENCE = 0.4  # a firing below this is more often false than right
MIN_ACCURACY = 0.7  # a train that is estimated to be worse is not reported
RHYTHM_NATS = 20.0  # in all, that the timing must give for a shape whose median margin is under
OBVIOUS_NATS = 30.0  # this; among many scraps, a short one may be regular by chance
LEAST_RHYTHM_NATS = 0.3  # for each firing; it allows for some strangers, but not for a second unit
MIN_FIRINGS = 8
CLEAR_NATS = 4.0  # the median margin, below which a train rests on its timing more than its shape
DISTINCT_NATS = 15.0  # the median margin, above which a shape needs no regular timing
MANY = ((60, 30.0), (30, 100.0))  # firings and median margins, from which no rhythm is needed
RARE_INTERVAL_S = (
    0.2  # a rarer train with a shorter median interval is one burst, as of a moving needle
)
STRIKING_NATS = 50.0  # the median margin from which a rarer one needs none, if it is like no other
UNLIKE_DISTANCE = 0.6
ALONE_SHARE = 0.6  # of its potentials, or if so many stand alone
LIKE_ENERGY = 0.5  # of a unit's, from which a scrap could pass for its firing
LARGE_SD = 20.0  # the norm of such a potential, in standard deviations of the noise
ALONE_S = 0.02  # on each side of a potential that stands alone, there is no other
MAINS_SPIKE_S = 0.0015  # on each side of one
SATELLITE_S = 0.03  # the latest that a part of a potential comes
SATELLITE_JITTER_S = 0.002


@dataclass(frozen=True, eq=False)
class Selection:
    units: list[tuple[Source, Samples]]  # the largest first, with each firing's confidence
    artefacts: dict[FindingKind, Times]
    satellites_s: Times  # late or early parts of the units' potentials
    background: list[Times]  # the other trains


def select(signal: WhitenedSignal, sources: list[Source], refused: Collection[int]) -> Selection:
    """`refused` holds the ids of sources that are known to be no units."""
    rate_hz = signal.rate_hz
    all_s = np.sort(np.concatenate([[], *(source.times for source in sources)])) / rate_hz
    artefacts: dict[FindingKind, Times] = {}
    candidates = []
    verdicts = side_by_side(partial(_artefact, signal), sources)
    for source, found in zip(sources, verdicts, strict=True):
        if found:
            kind, times_s = found[0], source.times / rate_hz + found[1]
            artefacts[kind] = np.sort(np.append(artefacts.get(kind, []), times_s))
        else:
            candidates.append(source)
    if FindingKind.MAINS in artefacts:
        artefacts[FindingKind.MAINS] = mains_times_s(artefacts[FindingKind.MAINS])
    duration_s = float(np.ptp(all_s)) if all_s.size else 0.0

    def confidence(source: Source, strangers: Iterable[Source] = ()) -> Samples:
        like = (
            each.times
            for each in strangers
            if each is not source and each.shape.energy > LIKE_ENERGY * source.shape.energy
        )
        rows, strangers_s = source.rows, np.sort(np.concatenate([[], *like])) / rate_hz
        return probabilities(
            source.times / rate_hz, rows[:, MARGIN_NATS], rows[:, LEFT_OVER], all_s, strangers_s
        )

    def units_among(scraps: list[Source]) -> dict[Source, Samples]:
        confidences = {source: confidence(source, scraps) for source in candidates}
        return {
            source: own
            for source, own in confidences.items()
            if source.given
            or (
                source.id not in refused
                and _is_unit(source, own, sources, all_s, rate_hz)
                and not _is_evoked(source.times / rate_hz, artefacts, duration_s)
            )
        }

    irregular = [source for source in candidates if not is_regular(source.times / rate_hz)]
    hopeful = units_among([])
    units = units_among([source for source in irregular if source not in hopeful])
    parts = _satellites(list(units), rate_hz)
    whole = sorted(units.keys() - set(parts), key=lambda source: (-source.shape.energy, source.id))
    parts_s = np.concatenate([[], *(part.times for part in parts)]) / rate_hz
    background = [source.times / rate_hz for source in candidates if source not in units]
    return Selection([(source, units[source]) for source in whole], artefacts, parts_s, background)


def _artefact(signal: WhitenedSignal, source: Source) -> tuple[FindingKind, float] | None:
    if source.given or np.median(source.rows[:, MARGIN_NATS]) < CLEAR_NATS:
        return None
    return artefact_of(signal.recording_under(source.shape.waves[0]), source.times / signal.rate_hz)


def is_train(source: Source, rate_hz: float) -> bool:
    """Tell whether a source fires regularly, or else has a shape that nothing else explains."""
    margin = np.median(source.rows[:, MARGIN_NATS])
    if is_regular(source.times / rate_hz):
        return bool(margin >= CLEAR_NATS or _is_large(source))
    return _is_distinct(source)


def _is_distinct(source: Source) -> bool:
    """Tell whether its shape fits, and nothing else does."""
    margin, left_over = np.median(source.rows[:, [MARGIN_NATS, LEFT_OVER]], axis=0)
    return bool(margin >= DISTINCT_NATS and left_over < 2)


def _is_unit(
    source: Source,
    confidence: Samples,
    sources: list[Source],
    all_s: Times,
    rate_hz: float,
) -> bool:
    """A train with no rhythm may be scraps of others, so more is asked of it."""
    kept = confidence >= MIN_CONFIDENCE
    times_s = source.times[kept] / rate_hz
    if times_s.size < LEAST_SPARSE_FIRINGS:
        return False
    margin = np.median(source.rows[:, MARGIN_NATS])
    quality = train_quality(Firings.of(times_s, 1, confidence[kept]))
    # A train that may be two is reported all the same: the operator is told, and can split it.
    quality = replace(quality, false=quality.false - quality.foreign)
    distinct = _is_distinct(source.only(kept))
    if distinct:  # its gaps, as under clipping, are told to the operator and can be filled
        quality = replace(quality, missed=0)
    if (quality.accuracy or 0) < MIN_ACCURACY:
        return False
    if margin >= CLEAR_NATS and is_regular(times_s, RHYTHM_NATS, LEAST_RHYTHM_NATS):
        return True
    if (margin >= OBVIOUS_NATS or _is_large(source)) and is_regular(times_s):
        return True
    if distinct and any(times_s.size >= n and margin >= nats for n, nats in MANY):
        return True
    if np.median(np.diff(times_s)) < RARE_INTERVAL_S and times_s.size < MANY[1][0]:
        return False
    first, last = np.searchsorted(all_s, [times_s - ALONE_S, times_s + ALONE_S])
    if (last - first == 1).mean() >= ALONE_SHARE:
        return distinct or (_is_large(source) and bool(margin >= CLEAR_NATS))
    if not distinct or times_s.size < MIN_FIRINGS or margin < STRIKING_NATS:
        return False
    waves = np.stack([each.shape.waves.mean(axis=0) for each in sources])
    distances = shape_distances(waves[[sources.index(source)]], waves, waves.shape[2] // 4)[0][0]
    return bool((distances < UNLIKE_DISTANCE).sum() == 1)


def _is_large(source: Source) -> bool:
    """Tell whether its potentials are surely there, so that a small margin means a look-alike."""
    return bool(source.shape.energy >= LARGE_SD**2 * source.level)


def _is_evoked(times_s: Times, artefacts: dict[FindingKind, Times], duration_s: float) -> bool:
    """Tell whether most of a train lies on artefacts or just after them, as an M wave does."""
    for kind, marks_s in artefacts.items():
        before_s, after_s = (MAINS_SPIKE_S,) * 2 if kind == FindingKind.MAINS else ARTEFACT_S
        first, last = np.searchsorted(marks_s, [times_s - after_s, times_s + before_s])
        covered_s = np.minimum(np.diff(marks_s, prepend=-np.inf), before_s + after_s).sum()
        if (first < last).mean() > (1 + covered_s / duration_s) / 2:
            return True
    return False


def _satellites(units: list[Source], rate_hz: float) -> list[Source]:
    """Return the trains that mostly follow or precede another at one lag."""
    parts = []
    reach, width = SATELLITE_S * rate_hz, SATELLITE_JITTER_S * rate_hz
    for a, b, in_a, _ in locked_pairs(units, reach, width, MIN_FIRINGS // 2):
        part = min(a, b, key=lambda source: source.shape.energy)
        if len(part) > 1.5 * max(len(a) + len(b) - len(part), 1):
            part = b if part is a else a
        if in_a.size >= LOCKED_SHARE * len(part) and not part.given:
            parts.append(part)
    return parts
