"""The doubts about whole units: two that may be one, and one that may be two."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..editing.previews import split_previews
from ..editing.units import aligned_templates, joint_train, merge_units, split_unit
from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.interpolation import centred
from ..model import Decomposition, MuaptError, Samples, Template, Times
from ..trains.intervals import Rhythm, fit_rhythm
from .doubt import Doubt

ALIKE = 0.2  # the squared distance of two templates, over their mean energy
CLASH_NATS = 8.0  # of regularity that a train loses by joining; more means a second unit
LEAST_MIXED = 30  # firings, in which a lack of rhythm shows
MIXED_NATS = 0.4  # for each interval; one unit's train shows more evidence of a rhythm
MIXED_SHORT_SHARE = 0.12  # of the intervals are under half the median; gaps alone cause none
LEAST_GAIN_NATS = 8.0  # of regularity, for a split to be proposed


def unit_doubts(
    signal: ScanSignal, decomposition: Decomposition, rhythms: Mapping[int, Rhythm]
) -> list[Doubt]:
    trains = {id_: train for id_ in decomposition.units if (train := decomposition.train(id_)).size}
    doubts = [
        _duplicate(signal, decomposition, trains, rhythms, *pair)
        for pair in combinations(sorted(trains, key=lambda id_: -trains[id_].size), 2)
    ]
    for id_, train_s in trains.items():
        unit = decomposition.units[id_]
        if not (unit.accepted or unit.unmixed):
            doubts.append(_mixed(id_, train_s, rhythms[id_]))
    return [doubt for doubt in doubts if doubt]


def mended(signal: ScanSignal, before: Decomposition, doubt: Doubt) -> tuple[Decomposition, str]:
    """Return the result of the merger or the split, and its name."""
    if doubt.kind == "duplicate":
        after = merge_units(signal.recording, before, doubt.other, doubt.unit)
        return after, f"merge {doubt.unit} into {doubt.other}"
    best = split_previews(signal.recording, before, doubt.unit)[0]
    if best.gain_nats < LEAST_GAIN_NATS:
        raise MuaptError(f"No division makes unit {doubt.unit} more regular.")
    after = split_unit(signal.recording, before, doubt.unit, best.leaving)
    return after, f"split off {best.leaving.sum()} firings as MU {before.next_unit_id}"


def cleared(decomposition: Decomposition, doubt: Doubt) -> Decomposition:
    """Record that a unit is right as it is."""
    unit = replace(decomposition.units[doubt.unit], by_operator=True)
    if doubt.kind == "mixed":
        return decomposition.with_unit(replace(unit, unmixed=True))
    return decomposition.with_unit(replace(unit, distinct_from=(*unit.distinct_from, doubt.other)))


def _duplicate(
    signal: ScanSignal,
    decomposition: Decomposition,
    trains: Mapping[int, Times],
    rhythms: Mapping[int, Rhythm],
    keeper: int,
    other: int,
) -> Doubt | None:
    one, two = decomposition.units[keeper], decomposition.units[other]
    if keeper in two.distinct_from or other in one.distinct_from or (one.accepted and two.accepted):
        return None
    pair = trains[keeper], trains[other]
    meeting_s = (max(train[0] for train in pair) + min(train[-1] for train in pair)) / 2
    if _least_distance(one.template_at(meeting_s), two.template_at(meeting_s)) > ALIKE:
        return None
    mine, theirs, lag_s = aligned_templates(signal.recording, decomposition, keeper, other)
    if (distance := _distance(mine, theirs)) > ALIKE:
        return None
    joint_s = joint_train(signal.recording, decomposition, keeper, other, lag_s).time_s
    if rhythms[keeper].evidence - fit_rhythm(joint_s).evidence > CLASH_NATS:
        return None
    reason = f"Units {keeper} and {other} differ by {distance:.0%} and make one train"
    return Doubt("duplicate", other, _middle_s(pair[1]), pair[1].size, reason, keeper)


@lru_cache(maxsize=4096)
def _least_distance(one: Template, two: Template) -> float:
    """No lag brings two waves nearer than their spectra are."""
    half = max(one.half, two.half)
    return _distance(*np.abs(np.fft.rfft([centred(each.wave, half) for each in (one, two)])))


def _mixed(unit: int, train_s: Times, rhythm: Rhythm) -> Doubt | None:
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
    energy = float(np.square(one).sum() + np.square(two).sum())
    return 2 * float(np.square(one - two).sum()) / energy if energy else 2.0
