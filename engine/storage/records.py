"""The records that a session keeps beside its decomposition."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ..model import Decomposition

Mode: TypeAlias = Literal["review", "guided"]


@dataclass(frozen=True)
class Place:
    """The operator's mode, cursor and selected unit."""

    mode: Mode = "review"
    time_s: float = 0.0  # of the cursor
    unit: int | None = None  # the selected one
    view: Mapping[str, Any] = field(default_factory=dict)  # the screen's own JSON; undo leaves it

    def valid_in(self, decomposition: Decomposition) -> "Place":
        """Return this place, with no unit selected if the decomposition lacks that unit."""
        return self if self.unit in decomposition.units else replace(self, unit=None)


@dataclass(frozen=True)
class HistoryEntry:
    """One edit, as a node of the history's tree."""

    id: int
    parent: int  # 0 is the state that the session began with
    label: str
    user: str
    made: datetime
    place_before: Place
    place_after: Place


@dataclass(frozen=True)
class Checkpoint:
    """A name for the state after an edit."""

    name: str
    edit: int
    user: str
    made: datetime


@dataclass(frozen=True)
class Note:
    """A line of the log book."""

    id: int
    time_s: float
    text: str
    user: str
    made: datetime
    deleted: bool = False


@dataclass(frozen=True)
class Correction:
    """The reading options on the other side of a correction, and when it was made or undone."""

    options: dict[str, Any]
    edit: int  # the state that was current
    edits: int  # how many had ever been made


@dataclass(frozen=True)
class Summary:
    """A line of the session list. It is read without the recording or the firings."""

    path: Path
    modified: datetime
    name: str = ""  # of the recording
    recording_path: Path | None = None
    duration_s: float = 0.0
    place: Place = Place()
    units: int = 0
    firings: int = 0
    edits: int = 0  # that lead to the current state
    estimated_errors: float | None = None  # None if not stored for the current state
    problem: str = ""  # why the file cannot be read; then only `path` and `modified` hold
    state: str = "new"  # of its review: "new", "in review", or the operator's "done" or "rejected"
    note: str = ""  # the operator's, about the whole session
    doubts: int | None = None  # None if not stored for the current state
