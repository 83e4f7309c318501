"""The table `facts`: single JSON values by key, read and written in the caller's transaction."""

import json
import sqlite3
from datetime import UTC, datetime
from typing import Any

from . import encoding
from .recording_link import RecordingLink


def get(connection: sqlite3.Connection, key: str) -> Any:
    """Return a fact that every session has."""
    (value,) = connection.execute("SELECT value FROM facts WHERE key = ?", (key,)).fetchone()
    return json.loads(value)


def get_or(connection: sqlite3.Connection, key: str, default: object) -> Any:
    """Return a fact that a session has only once it was needed."""
    row = connection.execute("SELECT value FROM facts WHERE key = ?", (key,)).fetchone()
    return json.loads(row[0]) if row else default


def put(connection: sqlite3.Connection, **facts: object) -> None:
    rows = [(key, encoding.dumps(value)) for key, value in facts.items()]
    connection.executemany("REPLACE INTO facts VALUES (?, ?)", rows)


def link(connection: sqlite3.Connection) -> RecordingLink:
    return RecordingLink(**encoding.known_fields(RecordingLink, get(connection, "recording")))


def now() -> str:
    return datetime.now(UTC).isoformat()


def local_date(stored: str) -> datetime:
    return datetime.fromisoformat(stored).astimezone()
