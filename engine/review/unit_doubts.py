"""The doubts about whole trains, which the judge of identity raises."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.accuracy.lost_trains import silences
from ..editing.following import LEAST_REGULAR, followed, goes_on
from ..identity.artefacts import artefact_of
from ..identity.jumps import Sides, best_swap, jumps
from ..identity.pairs import Links, Relation, relations
from ..identity.splitting import MIXED_SHARE, SPLIT_NATS, foreign_share
from ..identity.stored_units import likely_joins
from ..identity.whole_potentials import WholePotentials
from ..matching.guided.detection import ScanSignal
from ..model import Decomposition, FindingKind, Recording, Times, Unit
from .doubt import Doubt

LEAST_FIRINGS = 5  # from which a train can be told from an artefact
ARTEFACT_CHANNELS = 4  # that are read to tell so, however many an array has
VOUCHED_S = 0.35  # on each side of a time for which the operator has vouched
SHARED_CHANGE_S = 1.0  # jumps of several units within this have one cause, such as a slip
MOST_SILENCES = 8  # of one train are searched, those that probably hide most first
ARTEFACTS = {
    FindingKind.STIMULUS: "a stimulus artefact: it is sudden, and evenly paced",
    FindingKind.MOVEMENT: "an artefact: it is a step that no potential makes",
    FindingKind.RADIO: "interference: it keeps to a fast clock",
    FindingKind.MAINS: "interference: it keeps to the mains",
}


@dataclass(frozen=True)
class Examined:
    """What one train shows when it is looked at alone."""

    doubts: list[Doubt]
    jumps: list[Sides]


def examine(signal: ScanSignal, found: Decomposition, id_: int) -> Examined:
    unit, train_s = found.units[id_], found.train(id_)
    if unit.label or train_s.size < LEAST_FIRINGS:
        return Examined([], [])
    strongest = _strongest_channels(signal.recording, unit, train_s)
    if not unit.genuine and (artefact := artefact_of(strongest, train_s)):
        reason = f"Unit {id_} looks like {ARTEFACTS[artefact[0]]}"
        return Examined([Doubt("artefact", id_, _middle_s(train_s), train_s.size, reason)], [])
    doubts = list(_lost_doubts(signal, found, unit, train_s))
    if not unit.unmixed and foreign_share(train_s) > MIXED_SHARE:
        reason = f"Unit {id_} may be two: it often fires too soon"
        doubts.append(Doubt("mixed", id_, _middle_s(train_s), train_s.size / 2, reason))
    return Examined(doubts, jumps(signal.recording, found, id_))


def all_train_doubts(
    recording: Recording, found: Decomposition, examined: Sequence[Examined], known: Links
) -> list[Doubt]:
    """Return the doubts of single trains, and those that comparing the trains raises.

    Two trains that change places are alike only because each holds a part of the other.
    """
    jumped = _jump_doubts(recording, found, [jump for each in examined for jump in each.jumps])
    swapped = [{each.unit, each.other} for each in jumped]
    return [
        *(d for d in _merging_doubts(recording, found, known) if {d.unit, d.other} not in swapped),
        *jumped,
        *(doubt for each in examined for doubt in each.doubts),
    ]


def _strongest_channels(recording: Recording, unit: Unit, train_s: Times) -> Recording:
    """Return the recording with only the few channels on which a unit is steepest."""
    slopes = np.abs(np.diff(unit.template_at(*_middle_s(train_s)).wave)).max(axis=1, initial=0)
    kept = np.sort(np.argsort(-slopes)[:ARTEFACT_CHANNELS])
    return replace(recording, channels=tuple(recording.emg_channels[each] for each in kept))


def _merging_doubts(recording: Recording, found: Decomposition, known: Links) -> list[Doubt]:
    """Return a doubt for each merger that is likely, and that agrees with the likelier ones."""
    related = {
        pair: relation
        for pair, relation in relations(recording, found, known).items()
        if not any(found.units[id_].flaw for id_ in pair)
    }
    possible = [pair for pair, each in related.items() if each.possible]
    joins = likely_joins({pair: each.nats for pair, each in related.items()}, possible)
    return [_merging_doubt(found, *pair, related[pair]) for pair in joins]


def _jump_doubts(recording: Recording, found: Decomposition, every: list[Sides]) -> list[Doubt]:
    """Return a doubt for each jump after which a train is another unit's, old or new."""
    doubts: list[Doubt] = []
    changes_s = found.findings.of_kind(FindingKind.CHANGE).time_s
    for jump in sorted(every, key=lambda each: each.nats):
        id_, time_s = jump.unit, jump.time_s
        asked_s = [each.time_s for each in doubts if id_ in (each.unit, each.other)]
        if _is_near(time_s, [*found.units[id_].vouched_s, *asked_s], VOUCHED_S):
            continue
        later = int((found.train(id_) > time_s).sum())
        others = [other for other, unit in found.units.items() if other != id_ and not unit.label]
        shared_s = [*changes_s, *(each.time_s for each in every if each.unit != id_)]
        if swap := best_swap(recording, found, jump, others):
            other, time_s, nats = swap
            reason = f"Units {id_} and {other} change places at {time_s:.2f} s"
            doubts.append(Doubt("swapped", id_, (time_s,), 2 * later, reason, other, nats=nats))
        elif not _is_near(time_s, shared_s, SHARED_CHANGE_S) and _is_two(recording, found, jump):
            reason = f"Unit {id_} turns into another at {time_s:.2f} s"
            doubts.append(Doubt("changed", id_, (time_s,), later, reason))
    return _with_swaps_back(doubts)


def _is_two(recording: Recording, found: Decomposition, jump: Sides) -> bool:
    """Tell whether a jump parts two units, by their templates and by their whole potentials.

    The sharp part of one unit's potential can change at once with the force. Its slow part stays.
    """
    if jump.nats >= SPLIT_NATS:
        return False
    trains, new = found.firings.times_by_unit(), found.next_unit_id
    own_s = trains.pop(jump.unit)
    sides = {jump.unit: own_s[own_s < jump.time_s], new: own_s[own_s >= jump.time_s]}
    answer = WholePotentials(recording, trains | sides).nats(jump.unit, new, {*trains})
    return answer is None or answer[0] <= 0


def _with_swaps_back(doubts: list[Doubt]) -> list[Doubt]:
    """Make one doubt of two units that change places and later change back."""
    joined: list[Doubt] = []
    begun: dict[frozenset[int], Doubt] = {}
    for doubt in sorted(doubts, key=lambda each: each.time_s):
        pair = frozenset((doubt.unit, doubt.other))
        if doubt.kind != "swapped":
            joined.append(doubt)
        elif first := begun.pop(pair, None):
            when = f"from {first.time_s:.2f} to {doubt.time_s:.2f} s"
            reason = f"Units {first.unit} and {first.other} change places {when}"
            joined.append(replace(first, times_s=(first.time_s, doubt.time_s), reason=reason))
        else:
            begun[pair] = doubt
    return [*joined, *begun.values()]


def _merging_doubt(found: Decomposition, survivor: int, other: int, relation: Relation) -> Doubt:
    train_s, times_s = found.train(other), _middle_s(found.train(other))
    if relation.kind == "locked":
        lag_ms = 1000 * abs(relation.lag_s or 0)
        reason = f"Unit {other} is locked to {survivor}, {lag_ms:.1f} ms apart"
    elif relation.time_s is not None:
        times_s = (float(train_s[np.abs(train_s - relation.time_s).argmin()]),)
        reason = f"Unit {other} goes on where {survivor} ends, at {relation.time_s:.2f} s"
    else:
        reason = f"Units {survivor} and {other} are alike, and make one train"
    return Doubt(
        "locked" if relation.kind == "locked" else "pieces",
        other,
        times_s,
        train_s.size,
        reason,
        survivor,
        nats=relation.nats,
        lag_s=relation.lag_s,
    )


def _lost_doubts(
    signal: ScanSignal, found: Decomposition, unit: Unit, train_s: Times
) -> Iterator[Doubt]:
    """Yield a doubt for each silence into which the unit's potentials go on."""
    asked = set()
    likeliest = sorted(silences(found, {unit.id: train_s}), key=lambda each: -each.lost)
    for _, edge_s, far_s, lost in likeliest[:MOST_SILENCES]:
        first_s, last_s = sorted((edge_s, far_s))
        if first_s in asked or _is_near(edge_s, unit.vouched_s, VOUCHED_S):
            continue
        if goes_on(followed(signal, found, unit.id, edge_s, far_s)):
            asked.add(first_s)
            reason = f"Unit {unit.id} is lost from {first_s:.2f} to {last_s:.2f} s"
            yield Doubt("lost", unit.id, (edge_s, far_s), max(lost, LEAST_REGULAR), reason)


def _is_near(time_s: float, others_s: Iterable[float], reach_s: float) -> bool:
    return any(abs(time_s - other_s) < reach_s for other_s in others_s)


def _middle_s(train_s: Times) -> tuple[float]:
    return (float(train_s[train_s.size // 2]),)
