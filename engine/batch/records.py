"""What goes to a worker, and what comes back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from ..readers import ReadOptions

Status: TypeAlias = Literal["decomposed", "kept", "edited", "busy", "failed"]


@dataclass(frozen=True)
class Job:
    """Every path is absolute, because a worker on a cluster starts in another folder."""

    recording: Path
    options: ReadOptions
    method: str
    folder: Path  # of the sessions
    name: str  # for a new session
    known: tuple[Path, ...]  # sessions that were made on this file, the last used first
    endings: tuple[str, ...]
    export_folder: Path
    overwrite: bool
    settings: tuple[tuple[str, object], ...] = ()  # of the method, by name


@dataclass(frozen=True)
class Preparation:
    """Comes before the jobs, so that one worker compiles the kernels for all."""

    method: str


@dataclass(frozen=True)
class Outcome:
    """A row of the batch's table. A figure that is not known is None."""

    recording: Path
    status: Status
    session: Path | None = None
    duration_s: float | None = None
    units: int | None = None
    firings: int | None = None
    estimated_errors: float | None = None
    estimated_accuracy: float | None = None
    message: str = ""

    @property
    def ok(self) -> bool:
        return self.status not in ("busy", "failed")


@dataclass(frozen=True)
class Death:
    """A worker ended without an answer."""

    cause: str


Task: TypeAlias = Job | Preparation
Answer: TypeAlias = Outcome | Death | str  # a preparation answers with its problem, or ""
