"""A session file's connection: transactions, the writer's lock, and failures in plain words."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from threading import RLock

from ..model import MuaptError
from .lock import WriterLock
from .schema import is_outdated, migrate

BUSY_TIMEOUT_S = 10.0  # a reader in another process holds the file for far less
_MALFORMED = (sqlite3.DatabaseError, zlib.error, ValueError, LookupError, TypeError)


def connect(path: Path) -> sqlite3.Connection:
    """Open a file that exists. Even a reader asks for writing, to roll back a crash's journal."""
    connection = sqlite3.connect(
        f"{path.absolute().as_uri()}?mode=rw",
        BUSY_TIMEOUT_S,
        isolation_level=None,
        check_same_thread=False,
        uri=True,
    )
    try:
        connection.execute("PRAGMA trusted_schema = OFF")
        connection.execute("PRAGMA synchronous = EXTRA")  # the journal's removal is the commit
    except BaseException:
        connection.close()
        raise
    return connection


class Database:
    """Any thread may use it, one at a time."""

    def __init__(self, path: Path, *, read_only: bool) -> None:
        self.path = path
        self.writable = False
        self._turn = RLock()
        self._closed = False
        if not path.is_file():
            cause = "is not a regular file" if path.exists() else "does not exist"
            raise MuaptError(f"{path} {cause}. Check the name and the folder.")
        if not path.stat().st_size:
            raise MuaptError(f"{path} is empty. Restore it from a copy, or remove it.")
        with ExitStack() as held, self.explaining_reads():
            self._connection = held.enter_context(closing(connect(path)))
            outdated = is_outdated(self._connection, path)
            if not read_only:
                held.callback(self._lock().release)
                self.writable = True
            elif outdated:  # a reader migrates a copy, and leaves the file as it is
                copy = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
                self._connection.backup(held.enter_context(closing(copy)))
                self._connection = copy
                migrate(copy)
            self._seen = self._data_version()
            if outdated and self.writable:
                with self.writing() as connection:
                    migrate(connection)
            self._held = held.pop_all()

    def check_writable(self) -> None:
        self._check_open()
        if not self.writable:
            raise MuaptError(f"{self.path} is open read-only. Open it for writing to edit it.")

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """Yield one consistent state of the file."""
        with self._turn, self.explaining_reads():
            self._check_open()
            with self._transaction("BEGIN"):
                yield self._connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Yield a transaction, which is on disk whole when the block ends, or not at all."""
        with self._turn:
            self.check_writable()
            try:
                with self._transaction("BEGIN IMMEDIATE"):
                    if self._data_version() != self._seen:
                        raise MuaptError(
                            f"Not saved: another process has changed {self.path}. Open it again."
                        )
                    yield self._connection
            except sqlite3.Error as error:
                raise MuaptError(
                    f"Not saved: {self.path} cannot be written ({error}). "
                    "Check the free space and the permissions, and do it again."
                ) from error

    def close(self) -> None:
        with self._turn:
            self._closed, self.writable = True, False
            self._held.close()

    def _lock(self) -> WriterLock:
        remedy = "Copy it to a folder that you can write to."
        if not os.access(self.path, os.W_OK):
            raise MuaptError(f"{self.path} is read-only. {remedy}")
        try:
            return WriterLock(self.path)
        except OSError as error:
            raise MuaptError(f"{self.path} cannot be edited: {error.strerror}. {remedy}") from error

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
    def explaining_reads(self) -> Iterator[None]:
        """Report what goes wrong with the file's contents as a `MuaptError`."""
        try:
            yield
        except _MALFORMED as error:
            name = getattr(error, "sqlite_errorname", "")
            if name == "SQLITE_NOTADB":
                problem = "is not a muapt session. Name a session or a recording."
            elif isinstance(error, sqlite3.OperationalError) and name != "SQLITE_ERROR":
                problem = f"cannot be read ({error}). Check its permissions, and try again."
            else:
                problem = "is damaged, and was left untouched. Restore it from a copy."
            raise MuaptError(f"{self.path} {problem}") from error
