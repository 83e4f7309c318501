"""A session file's connection: transactions, the writer's lock, and failures in plain words."""

import errno
import os
import sqlite3
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from threading import RLock

from ..model import MuaptError
from . import stale_lock
from .damage import damaged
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


def connect(path: Path, patience_s: float = BUSY_TIMEOUT_S) -> sqlite3.Connection:
    """Open a file that exists. Even a reader asks for writing, to roll back a crash's journal."""
    connection = sqlite3.connect(
        f"{path.absolute().as_uri()}?mode=rw",
        patience_s,
        isolation_level=None,
        check_same_thread=False,
        uri=True,
    )
    try:
        connection.execute("PRAGMA trusted_schema = OFF")
        connection.execute("PRAGMA synchronous = EXTRA")  # the journal's removal is the commit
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
    """Read a copy of a file that a stuck writer keeps locked."""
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
    """Any thread may use it, one at a time."""

    def __init__(self, path: Path, *, read_only: bool) -> None:
        self._turn = RLock()
        self._held = ExitStack()
        self.open(path, read_only=read_only)

    def open(self, path: Path, *, read_only: bool, take_over: bool = False) -> None:
        """Turn to a file. If that fails, the one that was open stays so."""
        if not path.is_file():
            cause = "is not a regular file" if path.exists() else "does not exist"
            raise MuaptError(f"{path} {cause}. Check the name and the folder.")
        if not path.stat().st_size:
            raise damaged(path, "is empty")
        with self._turn, ExitStack() as held, self.explaining_reads(path):
            owner = None if read_only else Ownership(path, take_over=take_over)
            if owner:
                held.callback(owner.release)
            inode, stamp = _inode(path), stale_lock.stamp(path)
            connection = connect(path) if owner else _connect_to_read(path)
            held.callback(connection.close)
            outdated = is_outdated(connection, path)
            if owner:
                owner.begin(connection)
            elif outdated:  # a reader migrates a copy, and leaves the file as it is
                connection = held.enter_context(closing(_in_memory(connection)))
                migrate(connection)
            self._held.close()
            self.path, self._connection, self._owner = path, connection, owner
            self._inode, self._stamp, self._closed = inode, stamp, False
            self._condemned = False
            self.failure = ""  # why the last write failed
            self.taken_over_by = ""
            try:
                self._seen = self._data_version()
                if owner and (outdated or take_over):
                    with self.writing():
                        migrate(connection)
            except BaseException:
                self._owner = None
                raise
            self._held = held.pop_all()

    @property
    def writable(self) -> bool:
        return self._owner is not None and not self._condemned

    @property
    def changed(self) -> bool:
        """Whether the file has been written since it was opened."""
        return stale_lock.stamp(self.path) != self._stamp

    def condemn(self) -> None:
        """Write no more to a file in which damage was found."""
        self._condemned, self.failure = True, "it is damaged"

    def copy_in_steps(self, target: sqlite3.Connection) -> None:
        """Copy the file. Other threads may edit between the steps, and the copy follows them."""

        def give_way(status: int, *_: int) -> None:
            if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise MuaptError(f"{self.path} is busy. Try again.")
            if status == sqlite3.SQLITE_FULL or status & 0xFF == sqlite3.SQLITE_IOERR:
                number = errno.ENOSPC if status == sqlite3.SQLITE_FULL else errno.EIO
                raise OSError(number, os.strerror(number))  # for the target's maker to explain
            if status == sqlite3.SQLITE_OK:
                self._turn.release()
                time.sleep(0.001)
                self._turn.acquire()
                self._check_open()
                if self._connection is not source or self._replaced:
                    raise MuaptError(f"{self.path} has changed hands. Try again.")

        with self._turn, self.explaining_reads():
            self._check_open()
            self._leave_if_replaced()
            source = self._connection
            source.backup(target, pages=PAGES_PER_STEP, progress=give_way)

    def check_writable(self) -> None:
        self._check_open()
        if self._condemned:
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
        if not self._turn.acquire(blocking=False):
            return
        try:
            with suppress(MuaptError, OSError):  # the next write reports it
                if self._owner and not self._owner.unchallenged and not self._yields():
                    with self.reading() as connection:
                        self._yields(connection)
        finally:
            self._turn.release()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """Yield one consistent state of the file."""
        with self._turn, self.explaining_reads():
            self._check_open()
            self._leave_if_replaced()
            with self._transaction("BEGIN"):
                yield self._connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Yield a transaction, which is on disk whole when the block ends, or not at all."""
        with self._turn:
            self.check_writable()
            try:
                self._leave_if_replaced()
                self._require_ownership()
                with self._transaction("BEGIN IMMEDIATE"):
                    self._require_ownership(self._connection).sign(self._connection)
                    yield self._connection
                self._require_ownership()  # a successor's copy may lack a write that was stuck
            except (sqlite3.Error, OSError) as error:
                with suppress(OSError):
                    self._leave_if_replaced()
                    self._require_ownership()
                self.failure = obstacle(self.path) or str(error)
                message = (
                    f"Not saved: {self.path} cannot be written ({self.failure}). "
                    "Check the free space and the permissions, and do it again."
                )
                raise NotSavedError(message, self.path, self.failure) from error
            self.failure = ""

    def close(self) -> None:
        with self._turn:
            self._closed, self._owner = True, None
            self._held.close()

    def _require_ownership(self, transaction: sqlite3.Connection | None = None) -> Ownership:
        self._yields(transaction)
        self.check_writable()
        assert self._owner
        return self._owner

    def _yields(self, transaction: sqlite3.Connection | None = None) -> bool:
        """Give up writing, for good, if another process has the lock or has written."""
        if self._owner:
            self.taken_over_by = self._owner.successor(transaction)
            overwritten = transaction and self._data_version() != self._seen  # by an older release
            if not self.taken_over_by and (overwritten or self._replaced):
                self.taken_over_by = UNKNOWN_HOLDER
            if self.taken_over_by:
                self._owner.release()
                self._owner = None
        return not self._owner

    @property
    def _replaced(self) -> bool:
        return _inode(self.path) not in (self._inode, None)

    def _leave_if_replaced(self) -> None:
        """On the old file, SQLite would take the new one's journal for that of a crash."""
        if self._replaced:
            self._yields()
            self._connection.close()
            self._inode, self._connection = _inode(self.path), _connect_to_read(self.path)
            self._held.callback(self._connection.close)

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
    def explaining_reads(self, path: Path | None = None) -> Iterator[None]:
        """Report what goes wrong with the file's contents as a `MuaptError`."""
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
                self.condemn()
            finding = "is not a muapt session" if name == "SQLITE_NOTADB" else "is damaged"
            raise damaged(path or self.path, finding) from error
