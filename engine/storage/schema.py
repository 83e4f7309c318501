"""The tables of a session file, and the steps from each format to the next."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import cache
from pathlib import Path

from ..model import MuaptError
from .damage import damaged

APPLICATION_ID = int.from_bytes(b"MUAP", "big")

_FORMAT_1 = (
    "CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    "CREATE TABLE units (id INTEGER PRIMARY KEY, fields TEXT NOT NULL)",
    """CREATE TABLE templates (
        unit INTEGER NOT NULL, from_s REAL NOT NULL, count INTEGER NOT NULL,
        channels INTEGER NOT NULL, wave BLOB NOT NULL, PRIMARY KEY (unit, from_s))""",
    """CREATE TABLE firings (
        time_s REAL, unit INTEGER, confidence REAL, by_operator INTEGER, updated_template INTEGER,
        PRIMARY KEY (time_s, unit, confidence, by_operator, updated_template)) WITHOUT ROWID""",
    """CREATE TABLE marks (
        time_s REAL, kind INTEGER, unit INTEGER, PRIMARY KEY (time_s, kind, unit)) WITHOUT ROWID""",
    """CREATE TABLE history (
        id INTEGER PRIMARY KEY, parent INTEGER NOT NULL, label TEXT NOT NULL, user TEXT NOT NULL,
        made TEXT NOT NULL, place_before TEXT NOT NULL, place_after TEXT NOT NULL)""",
    "CREATE TABLE edits (id INTEGER PRIMARY KEY, change BLOB NOT NULL)",
    "CREATE TABLE redo (parent INTEGER PRIMARY KEY, child INTEGER NOT NULL)",
    """CREATE TABLE checkpoints (
        name TEXT PRIMARY KEY, edit INTEGER NOT NULL, user TEXT NOT NULL, made TEXT NOT NULL)""",
    """CREATE TABLE notes (
        id INTEGER PRIMARY KEY, time_s REAL, text TEXT NOT NULL, user TEXT NOT NULL,
        made TEXT NOT NULL)""",
)


def _to_format_1(database: sqlite3.Connection) -> None:
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    for statement in _FORMAT_1:
        database.execute(statement)


def _to_format_2(database: sqlite3.Connection) -> None:
    """Add findings and versions. Older edits stay as they are, and change no finding."""
    database.execute(
        """CREATE TABLE findings (time_s REAL, stop_s REAL, kind INTEGER, count INTEGER,
        PRIMARY KEY (time_s, stop_s, kind, count)) WITHOUT ROWID"""
    )
    database.execute("CREATE TABLE versions (edit INTEGER PRIMARY KEY, muapt TEXT NOT NULL)")


# Step n takes format n to n + 1, and a new file takes them all. A released step never changes.
MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_to_format_1, _to_format_2]


def is_outdated(database: sqlite3.Connection, path: Path) -> bool:
    """Say whether the file needs `migrate`. Refuse one that this release cannot read."""
    version = _version(database)
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID or version < 1:
        raise damaged(path, "is not a muapt session")
    if version > len(MIGRATIONS):
        raise MuaptError(
            f"{path} has session format {version}, and this muapt reads up to format "
            f"{len(MIGRATIONS)}. Upgrade muapt to open it."
        )
    if _definitions(database) != _definitions_after(*MIGRATIONS[:version]):
        raise damaged(path, "is damaged or has tables, views or triggers that muapt did not make")
    return version < len(MIGRATIONS)


def migrate(database: sqlite3.Connection) -> None:
    """Bring the file to the current format, inside the caller's transaction."""
    for step in MIGRATIONS[_version(database) :]:
        step(database)
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _definitions(database: sqlite3.Connection) -> frozenset[str]:
    """Return the SQL that the file holds, but for the statistics that any tool may add."""
    rows = database.execute(
        "SELECT sql FROM sqlite_master WHERE sql NOT GLOB 'CREATE TABLE sqlite_stat[1-4](*'"
    )
    return frozenset("".join(sql.split()) for (sql,) in rows)


@cache
def _definitions_after(*steps: Callable[[sqlite3.Connection], None]) -> frozenset[str]:
    with closing(sqlite3.connect(":memory:")) as database:
        for step in steps:
            step(database)
        return _definitions(database)


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])
