"""The doubts about whole units: two that may be one, and one that may be two."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..editing.units import aligned_templates, joint_train, nearest_templates
from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.interpolation import centred
from ..model import Decomposition, Samples, Template, Times
from ..trains.intervals import Rhythm, fit_rhythm
from .doubt import Doubt

ALIKE = 0.2  # the largest `_distance` of two templates that may be one unit
CLASH_NATS = 8.0  # two trains whose merger loses more evidence of a rhythm are two units
LEAST_MIXED = 30  # firings: in fewer, a lack of rhythm does not show
MIXED_NATS = 0.4  # evidence of a rhythm per firing, above which a train is one unit
MIXED_SHORT_SHARE = 0.12  # of the intervals are under half the median; gaps alone cause none


def unit_doubts(
    signal: ScanSignal, decomposition: Decomposition, rhythms: Mapping[int, Rhythm]
) -> list[Doubt]:
    trains = {id_: train for id_ in decomposition.units if (train := decomposition.train(id_)).size}
    doubts = [
        _duplicate_doubt(signal, decomposition, trains, rhythms, *pair)
        for pair in combinations(sorted(trains, key=lambda id_: -trains[id_].size), 2)
    ]
    for id_, train_s in trains.items():
        unit = decomposition.units[id_]
        if not (unit.accepted or unit.unmixed):
            doubts.append(_mixed_doubt(id_, train_s, rhythms[id_]))
    return [doubt for doubt in doubts if doubt]


def _duplicate_doubt(
    signal: ScanSignal,
    decomposition: Decomposition,
    trains: Mapping[int, Times],
    rhythms: Mapping[int, Rhythm],
    survivor: int,
    other: int,
) -> Doubt | None:
    """Return a doubt if the templates are alike and the merged train keeps its rhythm."""
    one, two = decomposition.units[survivor], decomposition.units[other]
    if (
        survivor in two.distinct_from
        or other in one.distinct_from
        or (one.accepted and two.accepted)
    ):
        return None
    pair = trains[survivor], trains[other]
    if _least_distance(*nearest_templates(one, two, pair)) > ALIKE:
        return None
    mine, theirs, lag_s = aligned_templates(signal.recording, decomposition, survivor, other)
    if (distance := _distance(mine, theirs)) > ALIKE:
        return None
    joint_s = joint_train(signal.recording, decomposition, survivor, other, lag_s).time_s
    if rhythms[survivor].evidence - fit_rhythm(joint_s).evidence > CLASH_NATS:
        return None
    reason = f"Units {survivor} and {other} differ by {distance:.0%} and make one train"
    return Doubt("duplicate", other, _middle_s(pair[1]), pair[1].size, reason, survivor)


@lru_cache(maxsize=4096)
def _least_distance(one: Template, two: Template) -> float:
    """Return the distance of the amplitude spectra, a lower bound on the distance at any lag."""
    half = max(one.half, two.half)
    return _distance(*np.abs(np.fft.rfft([centred(each.wave, half) for each in (one, two)])))


def _mixed_doubt(unit: int, train_s: Times, rhythm: Rhythm) -> Doubt | None:
    """Return a doubt if a train has little rhythm and many short intervals."""
    if train_s.size < LEAST_MIXED or rhythm.evidence / train_s.size > MIXED_NATS:
        return None
    intervals_s = np.diff(train_s)
    short = float((intervals_s < rhythm.period_s(train_s[1:]) / 2).mean())
    if short < MIXED_SHORT_SHARE:
        return None
    reason = f"Unit {unit} may be two: {short:.0%} of its intervals are short"
    return Doubt("mixed", unit, _middle_s(train_s), train_s.size / 2, reason)


def _middle_s(train_s: Times) -> tuple[float]:
    return (float(train_s[train_s.size // 2]),)


def _distance(one: Samples, two: Samples) -> float:
    """Return 2·|a - b|² / (|a|² + |b|²): 0 if equal, 2 if unrelated."""
    energy = float(np.square(one).sum() + np.square(two).sum())
    return 2 * float(np.square(one - two).sum()) / energy if energy else 2.0
