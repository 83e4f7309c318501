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


def mark_session(path: Path, verdict: str | None = None, note: str | None = None) -> Summary:
    """Store one of `FINISHED`, or "" for neither, or a note. Return the session's new summary."""
    given = {"verdict": verdict, "note": note and checked_note(note)}
    with closing(Store.open(path)) as store:
        store.save_review(**{key: value for key, value in given.items() if value is not None})
        return store.summary()


def count_doubts(session: Session, progress: Progress = no_progress) -> int:
    """Return the number of doubts that the workbench would show, and store it if that can be."""
    if (stored := session.summary().doubts) is not None:
        return stored
    reviewer = Reviewer(session)
    reviewer.doubts()
    while session.decomposition.units and reviewer.queue.survey():
        progress(reviewer.queue.surveyed, "counting doubts")
    store_doubts(session, reviewer)
    return len(reviewer.doubts())


def doubts_if_quick(session: Session) -> int | None:
    """Return the number of doubts, or None if it is not stored and the record is long or away."""
    link = session.link
    with suppress(MuaptError):
        if link.samples * len(link.levels_mv) <= QUICKLY_SEARCHED_SAMPLES:
            return count_doubts(session)
    return session.summary().doubts


def store_errors(session: Session, errors: float) -> None:
    """Store the estimated errors for the list's ranking, so that closing need not estimate."""
    with suppress(MuaptError):
        session._store.save_errors(errors)


def store_doubts(session: Session, reviewer: Reviewer) -> None:
    """Store the number of doubts for the list, if all are known and the session can be written."""
    queue = reviewer.queue
    if queue.basis is session.decomposition and queue.is_complete:
        with suppress(MuaptError):  # the list can count them itself
            session._store.save_doubts(len(queue.doubts))
