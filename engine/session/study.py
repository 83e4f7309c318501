"""Keeping track of a folder of sessions: each one's state, note and doubts left."""

from contextlib import closing, suppress
from pathlib import Path

from ..editing.labels import checked_note
from ..model import MuaptError, Progress, no_progress
from ..storage.records import Summary
from ..storage.store import Store
from .reviewer import Reviewer
from .session import Session

FINISHED = ("done", "rejected")
QUICKLY_SEARCHED_SAMPLES = 2_000_000  # over all channels; their residual takes a second or two
QUICKLY_REFITTED = 200  # places in the trains, which take two or three seconds


def mark_session(path: Path, verdict: str | None = None, note: str | None = None) -> Summary:
    """Store one of `FINISHED`, or "" for neither, or a note. Return the session's new summary."""
    given = {"verdict": verdict, "note": note and checked_note(note)}
    with closing(Store.open(path)) as store:
        store.save_review(**{key: value for key, value in given.items() if value is not None})
        return store.summary()


def count_doubts(session: Session, progress: Progress = no_progress) -> int:
    """Return the number of doubts that the workbench would ask, and store it if that can be."""
    stored = session.summary().doubts
    return _count(Reviewer(session), progress) if stored is None else stored


def doubts_if_quick(session: Session) -> int | None:
    """Return the number of doubts, or None if it is not stored and slow or impossible to count."""
    link, stored = session.link, session.summary().doubts
    if stored is None and link.samples * len(link.levels_mv) <= QUICKLY_SEARCHED_SAMPLES:
        with suppress(MuaptError):
            if len((reviewer := Reviewer(session)).doubts()) <= QUICKLY_REFITTED:
                return _count(reviewer, no_progress)
    return stored


def _count(reviewer: Reviewer, progress: Progress) -> int:
    while reviewer.session.decomposition.units and reviewer.count_further():
        progress(reviewer.queue.surveyed, "counting doubts")
    store_doubts(reviewer.session, reviewer)
    return len(reviewer.doubts())


def store_errors(session: Session, errors: float) -> None:
    """Store the estimated errors for the list's ranking, so that closing need not estimate."""
    with suppress(MuaptError):
        session._store.save_errors(errors)


def store_doubts(session: Session, reviewer: Reviewer) -> None:
    """Store the number of doubts for the list, if all are known and the session can be written."""
    queue = reviewer.queue
    if queue.basis is session.decomposition and queue.is_counted:
        with suppress(MuaptError):  # the list can count them itself
            session._store.save_doubts(len(queue.doubts))
