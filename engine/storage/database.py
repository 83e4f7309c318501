"""A session file's connection: transactions, the writer's lock, and failures in plain words."""

import errno
import os
import secrets
import sqlite3
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from threading import RLock

from ..model import MuaptError
from . import facts, stale_lock
from .damage import check_pages, damaged
from .lock import UNKNOWN_HOLDER
from .ownership import NotSavedError, Ownership, obstacle
from .schema import is_outdated, migrate

BUSY_TIMEOUT_S = 10.0  # a reader in another process holds the file for far less
PAGES_PER_STEP = 256  # of a copy: a megabyte, which keeps an edit waiting for about a millisecond
_MALFORMED = (
    sqlite3.DatabaseError,
    zlib.error,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
)


def connect(path: Path, timeout_s: float = BUSY_TIMEOUT_S) -> sqlite3.Connection:
    """Open a file that exists. Even a reader asks for writing, to roll back a crash's journal."""
    connection = sqlite3.connect(
        f"{path.absolute().as_uri()}?mode=rw",
        timeout_s,
        isolation_level=None,
        check_same_thread=False,
        uri=True,
    )
    try:
        connection.execute("PRAGMA trusted_schema = OFF")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA busy_timeout = {BUSY_TIMEOUT_S * 1000:.0f}")
    except BaseException:
        connection.close()
        raise
    return connection


def _in_memory(source: sqlite3.Connection) -> sqlite3.Connection:
    copy = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    copy.execute("PRAGMA trusted_schema = OFF")
    source.backup(copy)
    return copy


def _connect_to_read(path: Path) -> sqlite3.Connection:
    """Open a file, or a copy of it in memory if a stopped writer keeps it locked."""
    try:
        return connect(path, stale_lock.STALE_AFTER_S)
    except sqlite3.Error as error:
        if not stale_lock.is_blocked(error):
            raise
    try:
        with (
            stale_lock.last_committed(path, Path(tempfile.gettempdir())) as copy,
            closing(connect(copy)) as source,
        ):
            return _in_memory(source)
    except OSError as error:
        raise MuaptError(
            f"{path} is locked, and no copy could be made to read: {error.strerror}. Check TMPDIR."
        ) from error


def _inode(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except OSError:
        return None


class Database:
    """One connection to a session file, which threads use in turn.

    A writer migrates a file of an older format, unless `check_state` then raises. A reader
    migrates a copy in memory, and leaves the file as it is.
    """

    def __init__(
        self, path: Path, check_state: Callable[[sqlite3.Connection], object], *, read_only: bool
    ) -> None:
        self._check_state = check_state
        self._mutex = RLock()
        self._resources = ExitStack()
        self.open(path, read_only=read_only)

    def open(self, path: Path, *, read_only: bool, take_over: bool = False) -> None:
        """Switch to a file. If that fails, the one that was open stays open."""
        if not path.is_file():
            cause = "is not a regular file" if path.exists() else "does not exist"
            raise MuaptError(f"{path} {cause}. Check the name and the folder.")
        if not path.stat().st_size:
            raise damaged(path, "is empty")
        with self._mutex, ExitStack() as resources, self.translating_errors(path):
            owner = None if read_only else Ownership(path, take_over=take_over)
            if owner:
                resources.callback(owner.release)
            inode, stamp = _inode(path), stale_lock.change_stamp(path)
            connection = connect(path) if owner else _connect_to_read(path)
            resources.callback(connection.close)
            outdated = is_outdated(connection, path)
            if owner:
                owner.note_last_owner(connection)
                if outdated:
                    check_pages(connection)
                # A commit then empties the journal that it has open. By default it deletes one by
                # name, which is the new owner's if this process was stopped and taken over.
                connection.execute("PRAGMA journal_mode = TRUNCATE")
            self._resources.close()
            self.path, self._connection, self._owner = path, connection, owner
            self._inode, self._stamp, self._closed = inode, stamp, False
            self._damaged, self._needs_copy = False, outdated and not owner
            self.failure = ""  # why the last write failed
            self.taken_over_by = ""
            try:
                self._opened_version = self._data_version()
                self._last_write = owner and facts.get_or(connection, "last_write", None)
                if owner and (outdated or take_over):
                    with self.writing():
                        migrate(connection)
                        self._check_state(connection)
            except BaseException:
                self._owner = None
                raise
            self._resources = resources.pop_all()

    @property
    def writable(self) -> bool:
        return self._owner is not None and not self._damaged

    @property
    def changed(self) -> bool:
        """Whether the file has been written since it was opened."""
        return stale_lock.change_stamp(self.path) != self._stamp

    def mark_damaged(self) -> None:
        """Write no more to a file in which damage was found."""
        self._damaged, self.failure = True, "it is damaged"

    def copy_in_steps(self, target: sqlite3.Connection) -> None:
        """Copy the file. Other threads may edit between the steps, and the copy follows them."""

        def between_steps(status: int, *_: int) -> None:
            if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise MuaptError(f"{self.path} is busy. Try again.")
            if status == sqlite3.SQLITE_FULL or status & 0xFF == sqlite3.SQLITE_IOERR:
                number = errno.ENOSPC if status == sqlite3.SQLITE_FULL else errno.EIO
                raise OSError(number, os.strerror(number))  # the caller explains it
            if status == sqlite3.SQLITE_OK:
                self._mutex.release()
                time.sleep(0.001)
                self._mutex.acquire()
                self._check_open()
                if self._connection is not source or self._replaced:
                    raise MuaptError(f"{self.path} has changed hands. Try again.")

        with self._mutex, self.translating_errors():
            self._check_open()
            self._reconnect_if_replaced()
            self._migrate_copy()
            source = self._connection
            source.backup(target, pages=PAGES_PER_STEP, progress=between_steps)

    def check_writable(self) -> None:
        self._check_open()
        if self._damaged:
            raise damaged(self.path)
        if self.taken_over_by:
            message = (
                f"Not saved: {self.path} was taken over by another process: {self.taken_over_by}."
            )
            raise NotSavedError(message, self.path, "it was taken over")
        if not self.writable:
            message = f"{self.path} is open read-only. Open it for writing to edit it."
            raise NotSavedError(message, self.path, "it is open read-only")

    def check_owner(self) -> None:
        """Become read-only if another process has taken over. It waits for no other thread."""
        if not self._mutex.acquire(blocking=False):
            return
        try:
            with suppress(MuaptError, OSError):  # the next write reports it
                lost_lock = self._owner and not self._owner.intact
                if lost_lock and not self._release_if_taken_over():
                    with self.reading() as connection:
                        self._release_if_taken_over(connection)
        finally:
            self._mutex.release()

    @contextmanager
    def reading(self, *, only_facts: bool = False) -> Iterator[sqlite3.Connection]:
        """Yield one consistent state of the file. Every format has facts, so they need no copy."""
        with self._mutex, self.translating_errors():
            self._check_open()
            self._reconnect_if_replaced()
            if not only_facts:
                self._migrate_copy()
            with self._transaction("BEGIN"):
                yield self._connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Yield a transaction, which is on disk whole when the block ends, or not at all."""
        with self._mutex:
            self.check_writable()
            token = secrets.token_hex(8)
            try:
                self._reconnect_if_replaced()
                self._require_ownership()
                with self._transaction("BEGIN IMMEDIATE"):
                    self._require_ownership(self._connection).record_owner(self._connection)
                    facts.put(self._connection, last_write=token)
                    yield self._connection
                self._require_ownership()  # a new holder's copy may lack a write that hung
            except (sqlite3.Error, OSError) as error:
                with suppress(OSError):
                    self._reconnect_if_replaced()
                    self._require_ownership()
                if not self._has_landed(token):
                    self.failure = obstacle(self.path) or str(error)
                    message = (
                        f"Not saved: {self.path} cannot be written ({self.failure}). "
                        "Check the free space and the permissions, and do it again."
                    )
                    raise NotSavedError(message, self.path, self.failure) from error
            finally:
                self._remove_empty_journal()
            self.failure, self._last_write = "", token

    def close(self) -> None:
        with self._mutex:
            self._closed, self._owner = True, None
            self._resources.close()

    def _has_landed(self, token: str) -> bool:
        """Say whether a write that reported an error is in the file all the same."""
        with suppress(sqlite3.Error, ValueError), self._transaction("BEGIN"):
            last = facts.get_or(self._connection, "last_write", None)
            if last in (token, self._last_write):  # the error renewed the version, and no rival
                self._opened_version = self._data_version()
            return bool(last == token) and _inode(self.path) == self._inode
        return False

    def _remove_empty_journal(self) -> None:
        journal = stale_lock.journal_of(self.path.resolve())
        with suppress(OSError):
            if self._owner and self._owner.intact and not journal.stat().st_size:
                journal.unlink()

    def _require_ownership(self, transaction: sqlite3.Connection | None = None) -> Ownership:
        self._release_if_taken_over(transaction)
        self.check_writable()
        assert self._owner
        return self._owner

    def _release_if_taken_over(self, transaction: sqlite3.Connection | None = None) -> bool:
        """Give up ownership if another process has the lock or has written. True if not owned."""
        if self._owner:
            self.taken_over_by = self._owner.taken_over_by(transaction)
            # An older release writes without recording itself as the owner.
            overwritten = transaction and self._data_version() != self._opened_version
            if not self.taken_over_by and (overwritten or self._replaced):
                self.taken_over_by = UNKNOWN_HOLDER
            if self.taken_over_by:
                self._owner.release()
                self._owner = None
        return not self._owner

    @property
    def _replaced(self) -> bool:
        """Whether another file now has this path."""
        return _inode(self.path) not in (self._inode, None)

    def _reconnect_if_replaced(self) -> None:
        """Reconnect if a new file has this path, or SQLite would take its journal for a crash's."""
        if self._replaced:
            self._release_if_taken_over()
            self._connection.close()
            self._inode, self._connection = _inode(self.path), _connect_to_read(self.path)
            self._resources.callback(self._connection.close)
            self._needs_copy = is_outdated(self._connection, self.path)

    def _migrate_copy(self) -> None:
        if self._needs_copy:
            copy = self._resources.enter_context(closing(_in_memory(self._connection)))
            migrate(copy)
            self._connection, self._needs_copy = copy, False

    def _check_open(self) -> None:
        if self._closed:
            raise MuaptError(f"{self.path} has been closed. Open it again.")

    def _data_version(self) -> int:
        """Return a number that changes whenever another connection commits."""
        return int(self._connection.execute("PRAGMA data_version").fetchone()[0])

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        try:
            self._connection.execute(begin)
            yield
            self._connection.commit()
        finally:
            self._connection.rollback()

    @contextmanager
    def translating_errors(self, path: Path | None = None) -> Iterator[None]:
        """Turn errors from an unreadable or malformed file into `MuaptError`."""
        try:
            yield
        except _MALFORMED as error:
            name = getattr(error, "sqlite_errorname", "")
            if isinstance(error, sqlite3.OperationalError) and name not in ("", "SQLITE_ERROR"):
                raise MuaptError(
                    f"{path or self.path} cannot be read ({error}). "
                    "Check its permissions, and try again."
                ) from error
            if path is None:
                self.mark_damaged()
            finding = "is not a muapt session" if name == "SQLITE_NOTADB" else "is damaged"
            raise damaged(path or self.path, finding) from error
