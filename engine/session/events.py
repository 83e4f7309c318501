"""Finding the times of stimuli or other events, by what the operator calls their source."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..analysis.firing.responses import MIN_EVENTS
from ..analysis.signal.triggers import trigger_times_s
from ..model import FindingKind, MuaptError, Recording, Times
from ..readers import excerpt
from ..readers.annotations.formats import read_event_times
from ..readers.channel_kinds import find_signal
from .session import Session

MARKERS, ARTEFACTS = "markers", "artefacts"
MOST_LISTED = 8


def find_events(session: Session | None, source: str) -> tuple[str, Times]:
    """Return the source's name, and its times in rising order, or raise `MuaptError`.

    A source is a CSV file, a channel, a list or label of markers, all `MARKERS`, or the stimulus
    `ARTEFACTS` that the automatic run found. An empty one is the first of those two with enough.
    """
    if source and (file := file_near(session, source)):
        return os.fspath(file), read_event_times(file)
    if session is None:
        raise MuaptError(
            f"There is no file {source} of events. Check its name."
            if source
            else "A table of firings has no events. Give a CSV file with --events."
        )
    wanted = source.casefold()
    if wanted in (ARTEFACTS, "artifacts"):
        return ARTEFACTS, _some(_stimuli_s(session), "The automatic run found no stimulus artefact")
    recording = session.recording
    if wanted == MARKERS or (not wanted and len(recording.events) >= MIN_EVENTS):
        every_s = [event.time_s for event in recording.events]
        return MARKERS, _some(every_s, f"{recording.name} has no markers")
    if not wanted:
        return ARTEFACTS, _some(_stimuli_s(session), "There are no stimuli to go by")
    marked = (e for e in recording.events if wanted in (e.channel.casefold(), e.label.casefold()))
    if times_s := [event.time_s for event in marked]:
        return source, np.unique(times_s)
    try:
        channel = recording.channels[find_signal(recording.channels, source, "", "")]
    except MuaptError:
        raise MuaptError(
            f"There is no file, channel or marker {excerpt(source)}. "
            f"Name a CSV file with the column time_s, or one of: {_sources(recording)}."
        ) from None
    return channel.name, trigger_times_s(channel)


def file_near(session: Session | None, name: str) -> Path | None:
    """Return the file of this name in the working folder, the session's or its recording's."""
    folders = [Path()]
    if session:
        folders += [session.path.parent, Path(session.link.path).parent]
    paths = (folder / os.path.expanduser(name) for folder in folders)  # noqa: PTH111 (never raises)
    return next((path.absolute() for path in paths if os.path.isfile(path)), None)  # noqa: PTH113


def _stimuli_s(session: Session) -> Times:
    return session.decomposition.findings.of_kind(FindingKind.STIMULUS).time_s


def _some(times_s: Iterable[float], otherwise: str) -> Times:
    if not (found := np.unique(list(times_s))).size:
        raise MuaptError(f"{otherwise}. Name a trigger channel, or a CSV file with time_s.")
    return found


def _sources(recording: Recording) -> str:
    names = [channel.name for channel in recording.channels if channel.kind == "other"]
    names += [name for event in recording.events for name in (event.channel, event.label) if name]
    return ", ".join([*list(dict.fromkeys(names))[:MOST_LISTED], MARKERS, ARTEFACTS])
