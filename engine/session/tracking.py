"""Giving a session's units the numbers that they have in other sessions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..analysis.tracking.series import compare_sessions, find_tracks
from ..editing.units import renumber_units
from ..model import Decomposition, MuaptError, Progress, Recording, Template, Unit, no_progress
from ..readers import printable
from .folder import is_session
from .session import Session

Earlier = Sequence[tuple[Recording, Decomposition]]


def read_earlier(paths: Sequence[Path]) -> Earlier:
    """Return the recording and the decomposition of each session, which must have units."""
    earlier = []
    for path in paths:
        if not is_session(path):
            raise MuaptError(f"{path} is not a session. Name a .muapt file that has the units.")
        with Session.open(path, read_only=True) as session:
            if not len(session.decomposition.firings):
                raise MuaptError(f"{path} has no firing to go by. Decompose it first.")
            earlier.append((session.recording, session.decomposition))
    return earlier


def renumber(session: Session, numbers: Mapping[int, int], label: str) -> None:
    """Commit the new numbers as one edit. The selected unit stays selected."""
    before, place = session.decomposition, session.place
    after = renumber_units(before, numbers)
    place = replace(place, unit=numbers.get(place.unit or 0))
    session.commit(printable(label), before, after, place_after=place)


def number_like(session: Session, earlier: Earlier, progress: Progress = no_progress) -> int:
    """Renumber the units by the earlier sessions, and return how many were found there.

    A unit takes its number in the first session that has it. The others follow all those numbers.
    """
    series = compare_sessions([*earlier, (session.recording, session.decomposition)], progress)
    last = max(max(found.units) for _, found in earlier)
    numbers: dict[int, int] = {}
    kept = 0
    for track in find_tracks(series):
        if unit := track.members[-1]:
            known = next(filter(None, track.members[:-1]), None)
            if known and known not in numbers.values():
                numbers[unit], kept = known, kept + 1
            else:
                numbers[unit] = last = last + 1
    # It is a step of the automatic run, and no operator's edit.
    renumber(session, numbers, f"decompose: number as in {earlier[0][0].name}")
    return kept


def seed_templates(session: Session, earlier: Earlier) -> None:
    """Give a session without units each earlier unit's last template, for a guided scan."""
    before, band = session.decomposition, earlier[-1][1].settings.band
    units: dict[int, Unit] = {}
    for recording, found in earlier:
        alike = [(r.rate_hz, len(r.emg_channels)) for r in (recording, session.recording)]
        if alike[0] != alike[1] or found.settings.band != band:
            raise MuaptError(
                f"The templates of {recording.name} have another rate, filter or number of "
                "channels. Leave out --guided, or name one session that was recorded alike."
            )
        for id_, unit in found.units.items():
            units[id_] = Unit(id_, (Template(0.0, unit.templates[-1].wave),), unit.name)
    settings = replace(before.settings, band=band)
    after = replace(before, settings=settings, units=dict(sorted(units.items())))
    session.commit(printable(f"take the templates of {earlier[-1][0].name}"), before, after)
