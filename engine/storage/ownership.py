"""The right to write a session: the lock that keeps others out, and the token that fences them."""

import errno
import os
import sqlite3
from collections.abc import Callable
from pathlib import Path

from ..model import MuaptError
from . import facts, stale_lock
from .lock import UNKNOWN_HOLDER, WriterLock, holder_in


class NotSavedError(MuaptError):
    """The session cannot be written. `cause` says why, in a few words."""

    def __init__(self, message: str, session: Path, cause: str) -> None:
        super().__init__(message)
        self.session, self.cause = session, cause
        self.redo: Callable[..., None] | None = None  # makes the refused edit in a given session


def obstacle(path: Path) -> str:
    """Return what is sure to stop a write, or nothing. It writes nothing itself."""
    try:
        folder = path.resolve(strict=True).parent
        space = os.statvfs(folder)
    except OSError as error:
        return "its file is gone" if error.errno == errno.ENOENT else str(error.strerror).lower()
    if not os.access(folder, os.W_OK):
        return "its folder is read-only"
    if not os.access(path, os.W_OK):
        return "its file is read-only"
    free = space.f_bavail if os.geteuid() else space.f_bfree
    return "the disk is full" if space.f_blocks and not free else ""


class Ownership:
    """The fact `owner` is the last writer's card. Opening writes none, but taking over does."""

    def __init__(self, path: Path, *, take_over: bool) -> None:
        self._found: object = None
        try:
            if not os.access(path, os.W_OK):
                raise OSError(errno.EROFS, os.strerror(errno.EROFS))
            self._lock = WriterLock(path, seize=take_over)
        except OSError as error:
            raise _unwritable(path, error) from error
        try:
            if take_over:
                stale_lock.free(path)
        except BaseException as error:
            self.release()
            if isinstance(error, OSError):
                raise _unwritable(path, error) from error
            raise

    @property
    def unchallenged(self) -> bool:
        """Whether the lock is still this one's, which can be told without reading the session."""
        return self._lock.intact

    def begin(self, connection: sqlite3.Connection) -> None:
        """Note the last writer. Any later one but this process has ousted it."""
        self._found = facts.get_or(connection, "owner", None)

    def successor(self, connection: sqlite3.Connection | None = None) -> str:
        """Return who has taken over, by the lock and, given a transaction, by the token."""
        if (holder := self._lock.successor()) or connection is None:
            return holder
        owner = facts.get_or(connection, "owner", None)
        return "" if owner in (self._found, self._lock.card) else holder_in(owner) or UNKNOWN_HOLDER

    def sign(self, connection: sqlite3.Connection) -> None:
        facts.put(connection, owner=self._lock.card)

    def release(self) -> None:
        self._lock.release()


def _unwritable(path: Path, error: OSError) -> NotSavedError:
    cause = obstacle(path) or str(error.strerror).lower()
    message = f"{path} cannot be edited: {cause}. Copy it to a folder that you can write to."
    return NotSavedError(message, path, cause)
