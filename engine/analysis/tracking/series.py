"""Tracks: each unit's numbers through a series of sessions, with the operator's own links."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np

from ...model import Decomposition, MuaptError, Progress, Recording, no_progress, part_of
from .pairing import Pairing, pair_sessions
from .potentials import Potentials, mean_potentials

Members: TypeAlias = tuple[int | None, ...]  # for each session, a unit's number or None
LEAST_PROBABILITY = 0.5


@dataclass(frozen=True, eq=False)
class Series:
    potentials: Sequence[Potentials]  # by session
    pairings: Mapping[tuple[int, int], Pairing]  # by the indices of two sessions that have units


@dataclass(frozen=True)
class Track:
    number: int  # which all its members get on renumbering
    members: Members
    confidence: float | None  # of its weakest link; None for one member, or the operator's link
    distance: float | None  # the greatest between two members
    by_operator: bool


def compare_sessions(
    sessions: Sequence[tuple[Recording, Decomposition]], progress: Progress = no_progress
) -> Series:
    """Return the sessions' potentials, and the pairing of each two."""
    if len({len(recording.emg_channels) for recording, _ in sessions}) > 1:
        counts = ", ".join(f"{r.name} has {len(r.emg_channels)}" for r, _ in sessions)
        raise MuaptError(
            f"The recordings differ in their number of EMG channels: {counts}. "
            "Name sessions of one electrode, read with the same --channels."
        )
    slowest_hz, count = min(recording.rate_hz for recording, _ in sessions), len(sessions)
    potentials = [
        mean_potentials(*session, slowest_hz, part_of(progress, at / count, (at + 1) / count))
        for at, session in enumerate(sessions)
    ]
    pairings = {}
    for one, other in combinations((at for at in range(count) if potentials[at].units), 2):
        progress(1, "pairing units")
        pairings[one, other] = pair_sessions(potentials[one], potentials[other])
    return Series(potentials, pairings)


def find_tracks(series: Series, decided: Sequence[Members] = ()) -> list[Track]:
    """Return a track for every unit, by number. The `decided` ones stay exactly as they are.

    The surest links are made first, and none that would give a track two units of one session.
    """
    _require_valid(series, decided)
    taken = {(at, unit) for members in decided for at, unit in enumerate(members)}
    units = [each.units for each in series.potentials]
    groups = {(at, u): {at: u} for at, own in enumerate(units) for u in own if (at, u) not in taken}
    links = [
        (float(pairing.probabilities[i, j]), (one, units[one][i]), (other, units[other][j]))
        for (one, other), pairing in series.pairings.items()
        for i, j in np.argwhere(pairing.probabilities > LEAST_PROBABILITY).tolist()
    ]
    weakest: dict[tuple[int, int], float] = {}
    for probability, first, second in sorted(links, reverse=True):
        if first in groups and second in groups and not groups[first].keys() & groups[second]:
            joined = groups[first] | groups[second]
            groups |= dict.fromkeys(joined.items(), joined)
            weakest |= dict.fromkeys(joined.items(), probability)
    found = {
        tuple(map(group.get, range(len(units)))): weakest.get(key) for key, group in groups.items()
    }
    found |= dict.fromkeys(decided)
    tracks, last = [], max(units[0], default=0)
    for members in sorted(found, key=lambda each: [unit or np.inf for unit in each]):
        number = members[0] or (last := last + 1)
        distance = _greatest_distance(series, members)
        tracks.append(Track(number, members, found[members], distance, members in decided))
    return tracks


def numbers_in_session(tracks: Sequence[Track], session: int) -> dict[int, int]:
    """Return the new number of each of a session's units."""
    return {unit: track.number for track in tracks if (unit := track.members[session])}


def _greatest_distance(series: Series, members: Members) -> float | None:
    places = {at: series.potentials[at].units.index(u) for at, u in enumerate(members) if u}
    each = (
        series.pairings[a, b].distances[places[a], places[b]] for a, b in combinations(places, 2)
    )
    return max(map(float, each), default=None)


def _require_valid(series: Series, decided: Sequence[Members]) -> None:
    for members in decided:
        if len(members) != len(series.potentials) or not any(members):
            raise MuaptError(
                f"A link needs a unit or - for each of the {len(series.potentials)} sessions. "
                "Give them in the sessions' order, as in 3,5."
            )
    for at, own in enumerate(series.potentials):
        named = [members[at] for members in decided if members[at] is not None]
        for unit in named:
            if unit not in own.units:
                raise MuaptError(f"Session {at + 1} has no unit {unit} that fires. Name another.")
            if named.count(unit) > 1:
                raise MuaptError(f"Unit {unit} of session {at + 1} is in two links. Drop one.")
