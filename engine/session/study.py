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


def mark_session(path: Path, verdict: str | None = None, note: str | None = None) -> Summary:
    """Store one of `FINISHED`, or "" for neither, or a note. Return the session's new summary."""
    given = {"verdict": verdict, "note": note and checked_note(note)}
    with closing(Store.open(path)) as store:
        store.save_review(**{key: value for key, value in given.items() if value is not None})
        return store.summary()


def count_doubts(path: Path, progress: Progress = no_progress) -> int:
    """Return the number of doubts that the workbench would show. Nothing is written or locked."""
    with Session.open(path, read_only=True) as session:
        reviewer = Reviewer(session)
        reviewer.doubts()
        while session.decomposition.units and reviewer.queue.survey():
            progress(reviewer.queue.surveyed, "counting doubts")
        return len(reviewer.doubts())


def store_doubts(session: Session, reviewer: Reviewer) -> None:
    """Store the number of doubts for the list, if all are known and the session can be written."""
    queue = reviewer.queue
    if queue.basis is session.decomposition and queue.is_complete:
        with suppress(MuaptError):  # the list can count them itself
            session._store.save_doubts(len(queue.doubts))
