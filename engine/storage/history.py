"""Reading the tree of edits: a page of it, and the way from one state to another.

A state has the number of the edit that made it, and 0 is the start. Edits are numbered without
gaps, each after its parent, and none is ever changed or removed.
"""

import json
import sqlite3
from dataclasses import dataclass

from ..model import Decomposition, MuaptError, Progress
from . import encoding, facts
from .database import Database
from .records import HistoryEntry

ENTRY_COLUMNS = "id, parent, label, user, made, place_before, place_after"
EDITS_PER_READ = 500  # in one transaction, so that a long route does not hold up the screen
FORMAT_1_VERSION = "0.1.0"  # the only release that wrote format 1, which stores no version

_PARENT = "(SELECT parent FROM history WHERE id = {0} AND parent < id)"
# The later of two states steps back to its parent, until they meet.
_WALK = f"""WITH RECURSIVE walk(a, b) AS (VALUES (?, ?) UNION ALL SELECT
    CASE WHEN a > b THEN {_PARENT.format("a")} ELSE a END,
    CASE WHEN b > a THEN {_PARENT.format("b")} ELSE b END
    FROM walk WHERE a != b) SELECT a, b FROM walk"""
_LINE = f"""WITH RECURSIVE line(edit) AS (VALUES (:head) UNION ALL
    SELECT {_PARENT.format("edit")} FROM line WHERE edit > :first)
    SELECT edit FROM line WHERE edit BETWEEN :first AND :last"""


@dataclass(frozen=True)
class Route:
    """The states between an origin and a goal. Both lists include their common ancestor."""

    back: list[int]  # from the origin to the common ancestor
    on: list[int]  # from the common ancestor to the goal


class HistoryTree:
    def __init__(self, database: Database) -> None:
        self._database = database

    def head(self) -> int:
        """Return the number of the present state."""
        with self._database.reading() as connection:
            return int(facts.get(connection, "head")["edit"])

    def count(self) -> int:
        """Return how many edits were ever made, which is also the number of the last."""
        with self._database.reading() as connection:
            return last_edit(connection)

    def before_jump(self) -> int | None:
        """Return the state that the last jump started from, or None."""
        with self._database.reading() as connection:
            state: int | None = facts.get_or(connection, "before_jump", None)
            return state

    def automatic_result(self) -> int | None:
        """Return the state after the latest automatic run on the whole record."""
        with self._database.reading() as connection:
            row = connection.execute(
                "SELECT id FROM history WHERE label GLOB 'decompose (*)' ORDER BY id DESC"
            ).fetchone()
            return int(row[0]) if row else None

    def entries(self, first: int, last: int) -> list[HistoryEntry]:
        """Return the edits from one number to another, both included."""
        with self._database.reading() as connection:
            rows = connection.execute(
                f"SELECT {ENTRY_COLUMNS} FROM history WHERE id BETWEEN ? AND ? ORDER BY id",
                (first, last),
            )
            return [entry_from(row) for row in rows]

    def in_effect(self, first: int, last: int) -> set[int]:
        """Return those states from `first` to `last` that lead to the present one."""
        with self._database.reading() as connection:
            bounds = {"head": facts.get(connection, "head")["edit"], "first": first, "last": last}
            return {edit for (edit,) in connection.execute(_LINE, bounds)}

    def labels(self) -> dict[int, str]:
        """Return the label of each edit that leads to the present state, in order."""
        in_effect = self.in_effect(1, self.count())
        with self._database.reading() as connection:
            rows = connection.execute("SELECT id, label FROM history ORDER BY id")
            return {edit: str(label) for edit, label in rows if edit in in_effect}

    def versions(self) -> dict[int, str]:
        """Return the version of muapt that made each state, from the start to the last edit."""
        with self._database.reading() as connection:
            stored = dict(connection.execute("SELECT edit, muapt FROM versions"))
            return {
                n: str(stored.get(n, FORMAT_1_VERSION)) for n in range(last_edit(connection) + 1)
            }

    def route(self, origin: int, goal: int) -> Route:
        with self._database.reading() as connection:
            check_state(connection, goal)
            steps = connection.execute(_WALK, (origin, goal)).fetchall()
            back, on = (list(dict.fromkeys(side)) for side in zip(*steps, strict=True))
            if back[-1] != on[-1]:
                raise ValueError("The branches never meet.")
            return Route(back, on[::-1])

    def follow(self, route: Route, start: Decomposition, progress: Progress) -> Decomposition:
        """Return the decomposition at a route's goal, given the one at its origin."""
        steps = [(edit, False) for edit in route.back[:-1]]
        steps += [(edit, True) for edit in route.on[1:]]
        if not steps:
            return start
        replay = encoding.Replay(start)
        for done in range(0, len(steps), EDITS_PER_READ):
            progress(done / len(steps), "crossing the history")
            with self._database.reading() as connection:
                for edit, forward in steps[done : done + EDITS_PER_READ]:
                    (change,) = connection.execute(
                        "SELECT change FROM edits WHERE id = ?", (edit,)
                    ).fetchone()
                    replay.apply(change, forward)
        with self._database.translating_errors():
            return replay.decomposition()


def last_edit(connection: sqlite3.Connection) -> int:
    return int(connection.execute("SELECT coalesce(max(id), 0) FROM history").fetchone()[0])


def check_state(connection: sqlite3.Connection, edit: int) -> None:
    if not 0 <= edit <= (last := last_edit(connection)):
        raise MuaptError(f"There is no edit {edit}. Give a number from 0 to {last}.")


def entry_from(row: encoding.Row) -> HistoryEntry:
    id_, parent, label, user, made, *places = row
    before, after = (encoding.place_from(json.loads(place)) for place in places)
    return HistoryEntry(id_, parent, label, user, facts.local_date(made), before, after)
