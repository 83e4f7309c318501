"""Giving or correcting the force and the gain of a session that exists, and taking that back.

A correction holds for every state of the history, so it is kept beside the edits, not among them.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..model import MuaptError, Recording
from ..readers import ReadOptions, read_with_options
from ..readers.options import NO_FORCE
from ..storage.recording_link import RecordingLink
from ..storage.records import Correction
from ..storage.store import Store
from .session import Session

FORCE_OPTIONS = ("force", "force_file", "force_rate_hz", "force_max", "force_offset")
CORRECTABLE = (*FORCE_OPTIONS, "gain")  # no firing depends on these


class OtherSignalError(MuaptError):
    """The options would change which channels are EMG."""


def without_correctable(options: ReadOptions) -> ReadOptions:
    return ReadOptions.from_json(
        {k: v for k, v in options.to_json().items() if k not in CORRECTABLE}
    )


def merged(old: ReadOptions, given: ReadOptions) -> ReadOptions:
    """Return the old options with the given ones, less those that held for another force."""
    kept = old.to_json()
    if (given.force or "").casefold() == NO_FORCE:
        kept = {key: value for key, value in kept.items() if key not in FORCE_OPTIONS}
    elif given.force_file not in (None, old.force_file):
        kept = {k: v for k, v in kept.items() if k not in ("force", "force_rate_hz")}
    return ReadOptions.from_json(kept | given.to_json())


def correct_reading(path: Path, given: ReadOptions, named: Path | None = None) -> None:
    """Add the force and gain that are given to the options of a session that is not open."""
    with closing(Store.open(path)) as store:
        link = store.link()
        if (place := named or next(iter(link.locations(path)), None)) is None:
            link.follow(path)  # which says how to find it
            return
        link.read_at(place, link.options_at(place), path)  # which refuses another recording
        _correct(store, place, merged(link.options_at(place), given))


def present_options(session: Session) -> ReadOptions:
    return session.link.options_at(_place(session))


def read_as(session: Session, options: ReadOptions) -> Recording:
    """Return the session's recording as these options would have it. Nothing is stored."""
    return _read(session._store, _place(session), options)[0]


def correct(session: Session, options: ReadOptions) -> None:
    """Read an open session's recording with these options from now on."""
    with session._mutex:
        session._reread(_correct(session._store, _place(session), options))


def correction_at_hand(session: Session, *, forward: bool = False) -> bool:
    """Say whether a correction, and no edit, is the next thing to undo, or if `forward` to redo."""
    done, undone = session._store.corrections()
    last, tree = (undone if forward else done)[-1:], session.tree
    return any(c.edit == tree.head() and (not forward or c.edits == tree.count()) for c in last)


def step_correction(session: Session, *, forward: bool = False) -> None:
    """Take back the last correction, or if `forward` make it again. The edits stay as they are."""
    with session._mutex:
        store, place = session._store, _place(session)
        done, undone = store.corrections()
        source, target = (undone, done) if forward else (done, undone)
        if not source:
            raise MuaptError(f"{session.path.name} has no correction to undo.")
        other = replace(store.link(), options=source.pop().options).options_at(place)
        recording, link, factor = _read(store, place, other)
        target.append(_now(store))
        store.save_reading(link, factor, done, undone)
        session._reread(recording)


@contextmanager
def uncorrected_if_refused(session: Session) -> Iterator[None]:
    """Take back for good the correction that opening the session made, if the block is refused."""
    try:
        yield
    except MuaptError:
        if session.corrected_on_opening:
            step_correction(session)
            session._store.save_reading(session.link, 1, session._store.corrections()[0], [])
        raise


def _place(session: Session) -> Path:
    if not session.recording.files:
        raise MuaptError("This recording has no file, so its force and gain cannot be corrected.")
    return session.recording.files[0]


def _now(store: Store) -> Correction:
    return Correction(store.link().options, store.tree.head(), store.tree.count())


def _correct(store: Store, place: Path, options: ReadOptions) -> Recording:
    recording, link, factor = _read(store, place, options)
    store.save_reading(link, factor, [*store.corrections()[0], _now(store)], [])
    return recording


def _read(store: Store, place: Path, new: ReadOptions) -> tuple[Recording, RecordingLink, float]:
    """Return the recording, its link, and how many times as large its EMG is as the session's."""
    link, path, recording = store.link(), store.database.path, read_with_options(place, new)
    found = RecordingLink.to(recording, new, path)
    factor = (link.read_options.gain or 1) / (new.gain or 1)
    if (
        len(found.levels_mv) != len(link.levels_mv)
        or not np.allclose(found.levels_mv, factor * np.array(link.levels_mv), 1e-3, 0)
        or found.samples != link.samples
    ):
        raise OtherSignalError(
            f"These options change the EMG that {path.name} was made on. Leave them out to resume "
            "it, or open the recording with --session and a new name."
        )
    return recording, replace(found, name=link.name), factor
