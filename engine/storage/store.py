"""The current state and the history, in a session file's tables."""

import errno
import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, replace
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from ..model import Decomposition, Edit, MuaptError
from ..model.scratch import scratch_in
from ..release import VERSION
from . import encoding, facts
from .backup import Backups
from .damage import check_pages
from .database import Database, connect
from .history import ENTRY_COLUMNS, HistoryTree, Route, entry_from, last_edit
from .lock import NO_LOCKS, WriterLock, current_user, lacks_locks
from .notes import LogBook
from .recording_link import RecordingLink
from .records import Correction, HistoryEntry, Place, Summary
from .schema import migrate
from .stale_lock import journal_of

_COUNTED = ("units", "firings")  # in the fact "head", for the session list
_CHECKED_BYTES = 8 << 20  # reading more would slow a resume, so the next backup checks the rest


class Store:
    """Reads and writes a session file. Each method is one transaction."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.tree = HistoryTree(database)
        self.backups = Backups(database, check_sound)
        self.log_book = LogBook(database, self.backups)

    @classmethod
    def create(cls, path: Path, link: RecordingLink, start: Decomposition, place: Place) -> Self:
        with _new_file(path, "--session") as connection:
            connection.execute("BEGIN")
            migrate(connection)
            head = {"edit": 0, "edits": 0, "units": 0, "firings": 0}
            facts.put(connection, recording=asdict(link), head=head)
            connection.execute("INSERT INTO versions VALUES (0, ?)", (VERSION,))
            _apply(connection, Edit.between(Decomposition(), start), 0, 0, place)
            connection.commit()
        return cls.open(path)

    @classmethod
    def open(cls, path: Path, *, read_only: bool = False) -> Self:
        return cls(Database(path.absolute(), _read_state, read_only=read_only))

    def close(self) -> None:
        with closing(self.database):
            self.backups.close()

    def write_copy(self, path: Path, flag: str = "--to") -> None:
        """Write a copy, dated now. An error advises choosing another place with `flag`."""
        link = self.link()
        if place := link.location(self.database.path):
            link = replace(link, relative_path=os.path.relpath(place, path.resolve().parent))
        with _new_file(path, flag) as connection:
            self.database.copy_in_steps(connection)
            facts.put(connection, recording=asdict(link), modified=facts.now())

    def load(self) -> tuple[Decomposition, Place]:
        with self.database.reading() as connection:
            if self.database.writable and self.database.path.stat().st_size <= _CHECKED_BYTES:
                check_pages(connection)
            return _read_state(connection)

    def link(self) -> RecordingLink:
        with self.database.reading(only_facts=True) as connection:
            return facts.link(connection)

    def summary(self) -> Summary:
        with self.database.reading(only_facts=True) as connection:
            link, head = facts.link(connection), facts.get(connection, "head")
            review = facts.get_or(connection, "review", {})
            doubts = facts.get_or(connection, "doubts", {"edit": None})
            return Summary(
                self.database.path,
                facts.local_date(facts.get(connection, "modified")),
                link.name,
                link.location(self.database.path),
                link.duration_s,
                encoding.place_from(facts.get(connection, "place")),
                head["units"],
                head["firings"],
                head["edits"],
                _estimated_errors(connection, head),
                state=str(review.get("verdict") or ("in review" if _edited(connection) else "new")),
                note=str(review.get("note", "")),
                doubts=int(doubts["count"]) if doubts["edit"] == head["edit"] else None,
            )

    def adjacent_edit(self, forward: bool) -> tuple[HistoryEntry, Edit] | None:
        """Return the entry that redo or undo would apply and its change, or None."""
        which = "(SELECT child FROM redo WHERE parent = ?)" if forward else "?"
        with self.database.reading() as connection:
            row = connection.execute(
                f"SELECT {ENTRY_COLUMNS}, change FROM history JOIN edits USING (id) "
                f"WHERE id = {which}",
                (facts.get(connection, "head")["edit"],),
            ).fetchone()
            if row is None:
                return None
            edit = encoding.unpack_edit(row[-1])
            return entry_from(row[:-1]), edit if forward else edit.inverse()

    def save_link(self, link: RecordingLink) -> None:
        with self.database.writing() as connection:
            facts.put(connection, recording=asdict(link))

    def corrections(self) -> tuple[list[Correction], list[Correction]]:
        """Return the corrections in effect and those undone, each with the latest last."""
        with self.database.reading(only_facts=True) as connection:
            done, undone = facts.get_or(connection, "corrections", ([], []))
            return [Correction(**c) for c in done], [Correction(**c) for c in undone]

    def save_reading(
        self, link: RecordingLink, factor: float, done: list[Correction], undone: list[Correction]
    ) -> None:
        """Store a reading whose EMG is `factor` times as large, and scale all templates alike."""
        with self.backups.editing() as connection:
            corrections = [list(map(asdict, each)) for each in (done, undone)]
            facts.put(connection, recording=asdict(link), corrections=corrections)
            if factor == 1:
                return
            now, place = _read_state(connection)
            head = facts.get(connection, "head")["edit"]
            _apply(connection, Edit.between(now, _scaled(now, factor)), head, 0, place)
            for id_ in range(1, last_edit(connection) + 1):
                row = connection.execute("SELECT change FROM edits WHERE id = ?", (id_,)).fetchone()
                old = encoding.unpack_edit(row[0])
                new = Edit(_scaled(old.removed, factor), _scaled(old.added, factor))
                row = encoding.pack_edit(new), id_
                connection.execute("UPDATE edits SET change = ? WHERE id = ?", row)

    def save_errors(self, errors: float) -> None:
        """Store the current state's estimated errors for the session list. It is not an edit."""
        with self.database.writing() as connection:
            edit = facts.get(connection, "head")["edit"]
            facts.put(connection, estimate={"edit": edit, "errors": errors})

    def save_doubts(self, count: int) -> None:
        """Store the current state's number of doubts for the session list. It is not an edit."""
        with self.database.writing() as connection:
            edit = facts.get(connection, "head")["edit"]
            facts.put(connection, doubts={"edit": edit, "count": count})

    def save_review(self, **changes: str) -> None:
        """Store the operator's `verdict` on the whole session, or the `note`. It is not an edit."""
        with self.backups.editing() as connection:
            facts.put(connection, review=facts.get_or(connection, "review", {}) | changes)

    def save_place(self, place: Place) -> None:
        with self.database.writing() as connection:
            facts.put(connection, place=encoding.place_json(place), modified=facts.now())

    def append(self, edit: Edit, label: str, place_before: Place, place_after: Place) -> None:
        """Store an edit as a child of the current state, and apply it."""
        places = [
            encoding.dumps(encoding.place_json(replace(place, view={})))
            for place in (place_before, place_after)
        ]
        change = encoding.pack_edit(edit)
        with self.backups.editing() as connection:
            id_ = last_edit(connection) + 1
            parent = facts.get(connection, "head")["edit"]
            row = id_, parent, label, current_user(), facts.now(), *places
            connection.execute(f"INSERT INTO history ({ENTRY_COLUMNS}) VALUES (?,?,?,?,?,?,?)", row)
            connection.execute("INSERT INTO edits VALUES (?, ?)", (id_, change))
            connection.execute("INSERT INTO versions VALUES (?, ?)", (id_, VERSION))
            _apply(connection, edit, id_, 1, place_after)

    def step(self, entry: HistoryEntry, edit: Edit, forward: bool, place: Place) -> None:
        """Undo or redo the edit that `adjacent_edit` returned."""
        with self.backups.editing() as connection:
            connection.execute("REPLACE INTO redo VALUES (?, ?)", (entry.parent, entry.id))
            head, steps = (entry.id, 1) if forward else (entry.parent, -1)
            _apply(connection, edit, head, steps, place)

    def jump(self, route: Route, edit: Edit, place: Place) -> None:
        """Apply `edit`, the net change along a route. Redo then retraces the route."""
        with self.backups.editing() as connection:
            links = [*pairwise(reversed(route.back)), *pairwise(route.on)]
            connection.executemany("REPLACE INTO redo VALUES (?, ?)", links)
            facts.put(connection, before_jump=route.back[0])
            _apply(connection, edit, route.on[-1], len(route.on) - len(route.back), place)


def check_sound(path: Path) -> None:
    """Read all of a file that nobody writes to. Raise `DamagedError` if any of it is amiss."""
    with closing(Store.open(path, read_only=True)) as store:
        with store.database.reading() as connection:
            check_pages(connection)
            rows = connection.execute(
                "SELECT id, parent, change FROM history JOIN edits USING (id) ORDER BY id"
            )
            number = 0
            for number, (id_, parent, change) in enumerate(rows, 1):
                if not (0 <= parent < id_ == number and encoding.decompress_edit(change)):
                    raise ValueError("The history has a gap.")
            if not facts.get(connection, "head")["edit"] <= number == last_edit(connection):
                raise ValueError("The history is cut short.")
        store.load()
        store.summary()
        store.log_book.all_notes()
        store.log_book.checkpoints()


def _apply(connection: sqlite3.Connection, edit: Edit, head: int, steps: int, place: Place) -> None:
    """Apply an edit to the state tables, and move the head by `steps` edits to `head`."""
    removed, added = encoding.table_rows(edit.removed), encoding.table_rows(edit.added)
    for table, (columns, key) in encoding.TABLES.items():
        where = " AND ".join(f"{column} = ?" for column in columns[:key])
        connection.executemany(
            f"DELETE FROM {table} WHERE {where}", (row[:key] for row in removed[table])
        )
        slots = ", ".join("?" * len(columns))
        connection.executemany(
            f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({slots})", added[table]
        )
    old = facts.get(connection, "head")
    counts = {name: old[name] + len(added[name]) - len(removed[name]) for name in _COUNTED}
    facts.put(
        connection,
        head={"edit": head, "edits": old["edits"] + steps, **counts},
        state=encoding.state_json(edit.added),
        place=encoding.place_json(place),
        modified=facts.now(),
    )


def _edited(connection: sqlite3.Connection) -> bool:
    """Say whether the history holds an edit that is no automatic run or import."""
    query = "SELECT 1 FROM history WHERE label NOT LIKE 'decompose%' AND label NOT LIKE 'import%'"
    return connection.execute(query).fetchone() is not None


def _scaled(found: Decomposition, factor: float) -> Decomposition:
    units = {
        id_: replace(
            unit, templates=tuple(replace(t, wave=t.wave * factor) for t in unit.templates)
        )
        for id_, unit in found.units.items()
    }
    return replace(found, units=units)


def _estimated_errors(connection: sqlite3.Connection, head: encoding.Json) -> float | None:
    """Return the stored estimate, or None if a crash or an older release left an outdated one."""
    estimate = facts.get_or(connection, "estimate", {"edit": None})
    if estimate["edit"] == head["edit"]:
        return float(estimate["errors"])
    return None if head["firings"] else 0.0


def _read_state(connection: sqlite3.Connection) -> tuple[Decomposition, Place]:
    """Return the current state, or raise `ValueError` if the tables disagree."""
    tables = {
        table: connection.execute(f"SELECT {', '.join(columns)} FROM {table}").fetchall()
        for table, (columns, _) in encoding.TABLES.items()
    }
    loaded = encoding.decomposition_from(facts.get(connection, "state"), tables)
    head, findings = facts.get(connection, "head"), loaded.findings
    if (
        any(len(getattr(loaded, name)) != head[name] for name in _COUNTED)
        or not all(unit.templates for unit in loaded.units.values())
        or not np.isin(loaded.firings.unit, list(loaded.units)).all()
        or not np.isfinite([findings.time_s, findings.stop_s]).all()
    ):
        raise ValueError("The tables disagree.")
    return loaded, encoding.place_from(facts.get(connection, "place"))


@contextmanager
def _new_file(path: Path, flag: str) -> Iterator[sqlite3.Connection]:
    """Yield a connection to a scratch file that then becomes `path`, so none is half-made."""
    scratch = scratch_in(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if lacks_locks(path.resolve().parent):
            raise OSError(errno.ENOLCK, NO_LOCKS)
        scratch.touch()
        try:
            with closing(connect(scratch)) as connection:
                yield connection
            _set_journal_aside(path)
            _link_without_overwriting(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise MuaptError(
            f"{path} cannot be created: {cause}. Choose another place with {flag}."
        ) from error


def _set_journal_aside(path: Path) -> None:
    """Rename what an earlier session of this name left, or SQLite would write it into the new one.

    That session may only have been moved, and still need it.
    """
    for left in (journal_of(path), path.with_name(f"{path.name}-wal")):
        if os.path.lexists(left) and not os.path.lexists(path):
            lock = WriterLock(path)
            try:
                if os.path.lexists(left) and not os.path.lexists(path):  # nobody came first
                    left.rename(f"{left}-orphan-{secrets.token_hex(4)}")
            finally:
                lock.release()


def _link_without_overwriting(scratch: Path, path: Path) -> None:
    try:
        os.link(scratch, path)
    except OSError:
        if os.path.lexists(path):
            raise MuaptError(f"{path} already exists. Open it, or choose another name.") from None
        scratch.rename(path)  # this file system has no hard links
