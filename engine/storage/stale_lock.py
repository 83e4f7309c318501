"""Getting past a process that stopped in mid-write, and so holds SQLite's own lock on the file."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from ..model import MuaptError
from ..model.scratch import scratch_in

STALE_AFTER_S = 2.0  # a write takes far less
_ATTEMPTS = 5
_BLOCKED = tuple(
    f"SQLITE_{name}"
    for name in ("BUSY", "READONLY_ROLLBACK", "IOERR_DELETE", "IOERR_LOCK", "IOERR_RDLOCK")
)


def is_blocked(error: sqlite3.Error) -> bool:
    """Say whether a lock is held or not to be had, or a journal may not be rolled back."""
    name = getattr(error, "sqlite_errorname", "")
    return name.startswith(_BLOCKED)


def change_stamp(path: Path) -> list[tuple[int, int, int]]:
    """Return (inode, size, time) of the file and its journal, which any write changes."""
    found = []
    for each in (path, journal_of(path.resolve())):
        with suppress(OSError):
            status = each.stat()
            found.append((status.st_ino, status.st_size, status.st_mtime_ns))
    return found


@contextmanager
def last_committed(path: Path, folder: Path) -> Iterator[Path]:
    """Yield a scratch copy in a folder, with any half-made write taken back."""
    path, copy = path.resolve(), scratch_in(folder)
    try:
        copy.touch(0o600)
        for _ in range(_ATTEMPTS):
            before = change_stamp(path)
            shutil.copyfile(path, copy)
            journal_of(copy).unlink(missing_ok=True)
            with suppress(FileNotFoundError):
                shutil.copyfile(journal_of(path), journal_of(copy))
            if change_stamp(path) == before:
                break
        else:
            raise MuaptError(f"{path} is being written. Try again in a moment.")
        with closing(sqlite3.connect(copy)) as connection:
            connection.execute("PRAGMA user_version")  # the first read rolls the journal back
        yield copy
    finally:
        copy.unlink(missing_ok=True)
        journal_of(copy).unlink(missing_ok=True)


def break_lock(path: Path) -> None:
    """If the file stays locked, replace it by a copy. The stopped process keeps the old one."""
    path = path.resolve()
    try:
        with closing(sqlite3.connect(path, STALE_AFTER_S, isolation_level=None)) as connection:
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        if not is_blocked(error):
            raise
        with last_committed(path, path.parent) as copy:
            shutil.copymode(path, copy)
            with suppress(OSError):
                os.chown(copy, -1, path.stat().st_gid)
            with copy.open("rb") as file:
                os.fsync(file.fileno())
            copy.replace(path)  # first, since the journal does the copy no harm after a crash
            journal_of(path).unlink(missing_ok=True)


def journal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")
