"""All that the judge can say of each two units of a decomposition, with the signal at hand."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..model import Decomposition, Recording, Times
from ..trains.lags import MIN_SHARE, commonest_lag, repeating_lag_s
from .linking import AVERAGED_S, LEAST_FIRINGS, Link, link
from .same_unit import Profile, Verdict
from .stored_units import REPEAT_NATS, Pair, open_verdicts, unit_profiles
from .whole_potentials import WholePotentials

MAX_PART_LAG_S = 0.02  # between two parts of one potential, which one template can still hold
PART_JITTER_S = 0.001  # to either side of that lag
LEAST_LOCKED = 8  # firings, which show a lag that has so much jitter
OUTVOTED_NATS = -3.0  # the most for a pair, if either has another partner or the site is new
LONGEST_HANDOVER_S = 1.5  # from the end of one train to the start of one that may continue it
ONE_CHANGE_S = 0.7  # handovers nearer each other than this have one cause
STRAY_SHARE = 0.15  # of a train's firings, which may lie beyond the time at which it ends
UNTIMELY_NATS = -3.0  # of timing, below which the whole potentials are not compared
UNLIKE = 0.8  # nor are they beyond this distance of the templates' slow parts
TURNS_SHARE = 0.75  # or if the trains take turns more often than this × the shorter one's firings

Links: TypeAlias = dict[tuple[float, tuple[bytes, ...]], list[Link] | None]
"""What `link` has answered, by its question. A caller keeps it, since an edit changes few."""


@dataclass(frozen=True)
class Relation:
    """The evidence that two units are one."""

    kind: Literal["alike", "follows", "locked"]
    nats: float  # the log odds
    lag_s: float | None = None  # to add to the second's firings; None if the templates give it
    time_s: float | None = None  # at which the second takes over from the first
    possible: bool = True  # the timing allows one unit


def relations(
    recording: Recording, decomposition: Decomposition, known: Links | None = None
) -> dict[Pair, Relation]:
    """Return the relation of each pair that may be one unit, with the one that should stay first.

    Where one train follows another, all the trains there are paired at once, as after a slip of
    the needle. That overrules the two shapes alone, which may have changed much.
    """
    profiles = unit_profiles(decomposition, recording.rate_hz)
    trains = {id_: profile.times_s for id_, profile in profiles.items()}
    verdicts = open_verdicts(decomposition, profiles)
    found = {
        pair: Relation("alike", verdict.nats, possible=not verdict.excluded)
        for pair, verdict in verdicts.items()
    }
    possible = [pair for pair, relation in found.items() if relation.possible]
    for change_s, handovers in _changes(trains, possible):
        links = _links(recording, trains, change_s, handovers, {} if known is None else known)
        for early, late in handovers:
            pair = (early, late) if (early, late) in found else (late, early)
            if links and (own := links.get((early, late))):
                nats = max(own.nats, found.pop(pair).nats)
                found[early, late] = Relation("follows", nats, own.lag_s, change_s)
            elif links is None or any(
                (early == a or late == b) and rival.nats > found[pair].nats
                for (a, b), rival in links.items()
            ):
                found[pair] = Relation("alike", min(found[pair].nats, OUTVOTED_NATS))
    for pair, whole in _alike_as_wholes(recording, profiles, verdicts).items():
        if pair in found and found[pair].kind == "alike" and whole.nats > found[pair].nats:
            found[pair] = whole
    for one, other in list(found):
        if (lag_s := locked_lag_s(trains[one], trains[other])) is not None:
            found[one, other] = Relation("locked", REPEAT_NATS, lag_s)
    return found


def _alike_as_wholes(
    recording: Recording, profiles: Mapping[int, Profile], verdicts: Mapping[Pair, Verdict]
) -> dict[Pair, Relation]:
    """Return the pairs whose whole potentials speak for one unit more than their templates do."""
    wholes = WholePotentials(recording, {id_: each.times_s for id_, each in profiles.items()})
    apart = [{*pair} for pair, verdict in verdicts.items() if verdict.excluded]
    found = {}
    for pair, verdict in verdicts.items():
        if _may_follow(verdict, *(profiles[id_] for id_ in pair)):
            rivals = {id_ for each in apart if not each.isdisjoint(pair) for id_ in each} - {*pair}
            answer = wholes.nats(*pair, rivals)
            if answer and answer[0] > max(verdict.likeness.nats, 0):
                found[pair] = Relation("alike", answer[0] + verdict.timing_nats, answer[1])
    return found


def _may_follow(verdict: Verdict, one: Profile, other: Profile) -> bool:
    """A slow part is not unique, so it may speak only for trains that do not fire side by side."""
    if verdict.timing_nats < UNTIMELY_NATS or one.train.is_rare or other.train.is_rare:
        return False
    beside = verdict.likeness.turns > TURNS_SHARE * min(len(one.train), len(other.train))
    return verdict.likeness.slow_distance < UNLIKE and not beside


def locked_lag_s(one_s: Times, other_s: Times) -> float | None:
    """Return what to add to the other train to lay it on the one, if most of either keeps a lag."""
    few_s, many_s = sorted((other_s, one_s), key=len)
    some_s = few_s[:: 1 + few_s.size // 100]
    lag_s = repeating_lag_s(some_s, many_s)
    if lag_s is None:
        lag_s, shared = commonest_lag(some_s, many_s, MAX_PART_LAG_S, PART_JITTER_S)
        if shared < max(MIN_SHARE * some_s.size, LEAST_LOCKED):
            return None
    return lag_s if few_s is other_s else -lag_s


def _changes(trains: Mapping[int, Times], pairs: Iterable[Pair]) -> list[tuple[float, list[Pair]]]:
    """Return the times at which trains end and others begin, each with its (early, late) pairs."""
    handovers = sorted(
        (time_s, early, late)
        for pair in pairs
        for early, late in (pair, pair[::-1])
        if (time_s := _handover_s(trains[early], trains[late])) is not None
    )
    times_s = np.array([time_s for time_s, *_ in handovers])
    groups = np.split(np.arange(times_s.size), 1 + np.flatnonzero(np.diff(times_s) > ONE_CHANGE_S))
    return [
        (float(np.median(times_s[group])), [handovers[index][1:] for index in group.tolist()])
        for group in groups
        if group.size
    ]


def _handover_s(early_s: Times, late_s: Times) -> float | None:
    """Return the time that best parts two trains, if the one ends there and the other begins."""
    if min(early_s.size, late_s.size) < LEAST_FIRINGS or _middle_s(early_s) >= _middle_s(late_s):
        return None
    beyond = (early_s.size - 1 - np.arange(early_s.size)) / early_s.size
    begun = np.searchsorted(late_s, early_s)
    last = int((beyond + begun / late_s.size).argmin())
    if max(beyond[last], begun[last] / late_s.size) > STRAY_SHARE:
        return None
    end_s, start_s = early_s[last], late_s[begun[last]]
    return float(end_s + start_s) / 2 if start_s - end_s < LONGEST_HANDOVER_S else None


def _middle_s(train_s: Times) -> float:
    return float(train_s[train_s.size // 2])


def _links(
    recording: Recording,
    trains: Mapping[int, Times],
    change_s: float,
    handovers: list[Pair],
    known: Links,
) -> dict[Pair, Link] | None:
    """Return the links across a change by (early, late) unit, or None at a new site."""
    ending, beginning = ({pair[side] for pair in handovers} for side in (0, 1))
    sides: list[dict[int, Times]] = [{}, {}]
    for id_, train_s in trains.items():
        near_s = train_s[np.abs(train_s - change_s) < AVERAGED_S + LONGEST_HANDOVER_S]
        at = int(np.searchsorted(near_s, change_s))
        for side, own_s, strays in zip(
            sides, np.split(near_s, [at]), (beginning - ending, ending - beginning), strict=True
        ):
            there = np.abs(own_s - change_s).min(initial=np.inf) < LONGEST_HANDOVER_S + ONE_CHANGE_S
            if there and own_s.size >= LEAST_FIRINGS and id_ not in strays:
                side[id_] = own_s
    early, late = ([*side.values()] for side in sides)
    key = change_s, tuple(each.tobytes() for each in (*early, *late))
    if key not in known:
        known[key] = link(recording, early, late, change_s)
    if (links := known[key]) is None:
        return None
    ones, others = ([*side] for side in sides)
    return {(ones[each.before], others[each.after]): each for each in links}
