"""A few rotating copies of a session, hidden beside it, and when they are made."""

import os
import secrets
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from ..model import MuaptError
from . import facts
from .damage import DamagedError
from .database import Database

KEPT = 3
EVERY_EDITS = 100
EVERY_S = 120.0  # from the first edit that no backup holds
FAILURES_TO_TELL = 2  # in a row; a single one may be a moment's trouble
REST_RATIO = 20  # pause = this · the time that a backup took, so a long history costs little

_HAS_OPERATOR_WORK = """SELECT EXISTS (SELECT 1 FROM history WHERE label NOT GLOB 'decompose*')
    OR EXISTS (SELECT 1 FROM notes) OR EXISTS (SELECT 1 FROM checkpoints)"""


def backups_of(session: Path) -> list[Path]:
    """Return a session's backups, the newest first."""
    numbered = {int(end): path for end, path in _copies(session).items() if end.isdecimal()}
    return [numbered[number] for number in sorted(numbered, reverse=True)]


class Backups:
    """Makes backups in a thread. A copy for which `check` raises `DamagedError` is discarded."""

    def __init__(self, database: Database, check: Callable[[Path], None]) -> None:
        self._database, self._check = database, check
        self._edits = self._backed_up = 0  # counts since the opening
        self._edited, self._due, self._closing = Event(), Event(), Event()
        self._thread: Thread | None = None
        self._failures = 0  # in a row
        self.failure = ""  # a message for the operator, once they persist or no retry is left

    @contextmanager
    def editing(self) -> Iterator[sqlite3.Connection]:
        """Yield a writing transaction that dates the session, and counts toward a backup."""
        with self._database.writing() as connection:
            yield connection
            facts.put(connection, modified=facts.now())
        self._edits += 1
        self._edited.set()
        if self._edits - self._backed_up >= EVERY_EDITS:
            self._due.set()
        if self._thread is None:
            with suppress(RuntimeError):  # with no thread to be had, closing makes the backup
                thread = Thread(target=self._back_up_when_due, name="backups", daemon=True)
                thread.start()
                self._thread = thread

    def close(self) -> None:
        """Back up the edits that no backup holds yet."""
        for event in (self._closing, self._edited, self._due):
            event.set()
        if self._thread is not None:
            self._thread.join()
        self._try_backup()

    def _back_up_when_due(self) -> None:
        while not self._closing.is_set():
            self._edited.wait()
            self._due.wait(EVERY_S)
            self._edited.clear()
            self._due.clear()
            if self._closing.is_set():
                return
            began = time.monotonic()
            self._try_backup()
            self._closing.wait(REST_RATIO * (time.monotonic() - began))

    def _try_backup(self) -> None:
        edits = self._edits
        if edits == self._backed_up or not self._database.writable:
            return
        try:
            with self._database.reading() as connection:
                (wanted,) = connection.execute(_HAS_OPERATOR_WORK).fetchone()
            if wanted:
                self._rotate()
            self._backed_up, self._failures, self.failure = edits, 0, ""
        except DamagedError:
            self._database.mark_damaged()  # further edits would be lost with the file
        except (MuaptError, OSError, sqlite3.Error) as error:
            self._edited.set()  # the session itself is unharmed, so try again later
            self._failures += 1
            if self._database.writable and (
                self._failures >= FAILURES_TO_TELL or self._closing.is_set()
            ):
                cause = str(getattr(error, "strerror", None) or error).rstrip(".")
                self.failure = (
                    f"Your edits are saved, but their backup failed: {cause}. "
                    f"Check the free space and the permissions in {self._database.path.parent}."
                )

    def _rotate(self) -> None:
        """Write and check a new backup, and delete all but the newest `KEPT`."""
        session = self._database.path
        for end, path in _copies(session).items():
            if end.startswith("part-"):  # a crash left it
                path.unlink(missing_ok=True)
        scratch = _backup_path(session, f"part-{secrets.token_hex(4)}")
        try:
            scratch.touch(session.stat().st_mode & 0o666, exist_ok=False)
            with closing(sqlite3.connect(scratch, check_same_thread=False)) as copy:
                copy.execute("PRAGMA journal_mode = OFF")
                copy.execute("PRAGMA synchronous = OFF")  # or an edit would wait for the disk
                self._database.copy_in_steps(copy)
            self._check(scratch)
            _fsync(scratch)
            older = backups_of(session)
            number = int(older[0].name.rpartition("-")[2]) + 1 if older else 1
            scratch.rename(_backup_path(session, str(number)))
            with suppress(OSError):  # some network file systems refuse to sync a folder
                _fsync(scratch.parent)
        finally:
            scratch.unlink(missing_ok=True)
        for path in older[KEPT - 1 :]:
            path.unlink()


def _backup_path(session: Path, end: str) -> Path:
    real = session.resolve()
    return real.with_name(f".{real.name}.backup-{end}")


def _copies(session: Path) -> dict[str, Path]:
    """Return the finished and the unfinished backups, by the ends of their names."""
    stem = _backup_path(session, "")
    paths = (path for path in stem.parent.iterdir() if path.name.startswith(stem.name))
    return {path.name.removeprefix(stem.name): path for path in paths}


def _fsync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
