"""The right to write a session: a lock file, and a stored token that detects a take-over."""

import errno
import os
import sqlite3
from collections.abc import Callable
from pathlib import Path

from ..model import MuaptError
from . import facts, stale_lock
from .lock import NO_LOCKS, UNKNOWN_HOLDER, WriterLock, holder_in, lacks_locks


class NotSavedError(MuaptError):
    """The session cannot be written. `cause` says why, in a few words."""

    def __init__(self, message: str, session: Path, cause: str) -> None:
        super().__init__(message)
        self.session, self.cause = session, cause
        self.redo: Callable[..., None] | None = None  # makes the refused edit in a given session


def obstacle(path: Path) -> str:
    """Return why a write is sure to fail, or ""."""
    try:
        folder = path.resolve(strict=True).parent
        space = os.statvfs(folder)
    except OSError as error:
        return "its file is gone" if error.errno == errno.ENOENT else str(error.strerror).lower()
    if not os.access(folder, os.W_OK):
        return "its folder is read-only"
    if not os.access(path, os.W_OK):
        return "its file is read-only"
    if lacks_locks(folder):
        return NO_LOCKS
    free = space.f_bavail if os.geteuid() else space.f_bfree
    return "the disk is full" if space.f_blocks and not free else ""


class Ownership(WriterLock):
    """Holds the lock, and tells whether another process has taken the session over.

    The fact `owner` is the last writer's identity. Writes and take-overs set it.
    """

    def __init__(self, path: Path, *, take_over: bool) -> None:
        self._last_owner: object = None
        try:
            if not os.access(path, os.W_OK):
                raise OSError(errno.EROFS, os.strerror(errno.EROFS))
            if lacks_locks(path.resolve().parent):
                raise OSError(errno.ENOLCK, NO_LOCKS)
            super().__init__(path, take_over=take_over)
        except OSError as error:
            raise _unwritable(path, error) from error
        try:
            if take_over:
                stale_lock.break_lock(path)
        except BaseException as error:
            self.release()
            if isinstance(error, OSError):
                raise _unwritable(path, error) from error
            raise

    def note_last_owner(self, connection: sqlite3.Connection) -> None:
        """Remember the last writer. Any later one but this process has taken over."""
        self._last_owner = facts.get_or(connection, "owner", None)

    def taken_over_by(self, connection: sqlite3.Connection | None = None) -> str:
        """Return who has taken over, or "". Given a transaction, it also checks the token."""
        if (holder := self.new_holder()) or connection is None:
            return holder
        owner = facts.get_or(connection, "owner", None)
        ours = owner in (self._last_owner, self.identity)
        return "" if ours else holder_in(owner) or UNKNOWN_HOLDER

    def record_owner(self, connection: sqlite3.Connection) -> None:
        facts.put(connection, owner=self.identity)


def _unwritable(path: Path, error: OSError) -> NotSavedError:
    cause = obstacle(path) or str(error.strerror).lower()
    remedy = "a local disk" if cause == NO_LOCKS else "a folder that you can write to"
    message = f"{path} cannot be edited: {cause}. Copy it to {remedy}."
    return NotSavedError(message, path, cause)
