"""The log book: notes tied to a time, and names for states. Undo and jumps leave both alone."""

import sqlite3

from ..model import MuaptError
from . import facts
from .backup import Backups
from .database import Database
from .history import check_state
from .lock import current_user
from .records import Checkpoint, Note

MAX_NAME_LENGTH = 60  # characters, so that a name fits a line of a list


class LogBook:
    """The notes and checkpoints. A deleted note stays in the file, and can be restored."""

    def __init__(self, database: Database, backups: Backups) -> None:
        self._database, self._backups = database, backups
        self._notes: tuple[Note, ...] | None = None

    def checkpoints(self) -> list[Checkpoint]:
        """Return the checkpoints in the order of their edits."""
        with self._database.reading() as connection:
            rows = connection.execute(
                "SELECT name, edit, user, made FROM checkpoints ORDER BY edit, made"
            )
            return [
                Checkpoint(name, edit, user, facts.local_date(made))
                for name, edit, user, made in rows
            ]

    def add_checkpoint(self, name: str, edit: int) -> None:
        name = _storable_text(name, "A checkpoint needs a name.")
        if len(name) > MAX_NAME_LENGTH:
            raise MuaptError(
                f"That name has {len(name)} characters. Keep it to {MAX_NAME_LENGTH} or fewer."
            )
        with self._backups.editing() as connection:
            check_state(connection, edit)
            taken = connection.execute(
                "SELECT edit FROM checkpoints WHERE name = ?", (name,)
            ).fetchone()
            if taken:
                raise MuaptError(f"Edit {taken[0]} already has the name '{name}'. Choose another.")
            connection.execute(
                "INSERT INTO checkpoints VALUES (?, ?, ?, ?)",
                (name, edit, current_user(), facts.now()),
            )

    def remove_checkpoint(self, name: str) -> None:
        """Remove a name. Its state stays in the history."""
        with self._backups.editing() as connection:
            connection.execute("DELETE FROM checkpoints WHERE name = ?", (name,))

    def notes(self) -> tuple[Note, ...]:
        """Return the notes that are not deleted, by time. They are cached until a change."""
        if self._notes is None:
            self._notes = tuple(note for note in self.all_notes() if not note.deleted)
        return self._notes

    def forget(self) -> None:
        """Drop the cached notes, since another process may have written some."""
        self._notes = None

    def all_notes(self) -> tuple[Note, ...]:
        """Return every note ever written, by time."""
        with self._database.reading() as connection:
            deleted = set(_deleted(connection))
            rows = connection.execute(
                "SELECT id, time_s, text, user, made FROM notes ORDER BY time_s, id"
            )
            return tuple(
                Note(id_, time_s, text, user, facts.local_date(made), id_ in deleted)
                for id_, time_s, text, user, made in rows
            )

    def add_note(self, time_s: float, text: str, *, in_place_of: int | None = None) -> int:
        """Write a note and return its number. The one that it rewords counts as deleted."""
        text = _storable_text(text, "A note needs some text.")
        with self._backups.editing() as connection:
            duration_s = facts.link(connection).duration_s
            if not 0 <= time_s <= duration_s:
                raise MuaptError(f"A note needs a time from 0 to {duration_s:g} s, not {time_s:g}.")
            added = connection.execute(
                "INSERT INTO notes (time_s, text, user, made) VALUES (?, ?, ?, ?)",
                (float(time_s), text, current_user(), facts.now()),
            )
            if in_place_of is not None:
                _set_deleted(connection, in_place_of, deleted=True)
        self._notes = None
        return int(added.lastrowid or 0)

    def set_deleted(self, note: int, deleted: bool) -> None:
        with self._backups.editing() as connection:
            _set_deleted(connection, note, deleted)
        self._notes = None

    def deleted_last(self) -> int | None:
        """Return the number of the note that was deleted last, or None."""
        with self._database.reading() as connection:
            return next(reversed(_deleted(connection)), None)


def _deleted(connection: sqlite3.Connection) -> list[int]:
    return list(facts.get_or(connection, "deleted_notes", []))


def _set_deleted(connection: sqlite3.Connection, note: int, deleted: bool) -> None:
    others = [each for each in _deleted(connection) if each != note]
    facts.put(connection, deleted_notes=others + [note] * deleted)


def _storable_text(typed: str, if_empty: str) -> str:
    """Return text that SQLite can hold: a terminal may send bytes that are not UTF-8."""
    text = typed.strip().encode(errors="replace").decode()
    if not text:
        raise MuaptError(f"{if_empty} Nothing was saved.")
    return text
