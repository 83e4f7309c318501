"""What goes to a worker, and what comes back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from ..readers import ReadOptions

Status: TypeAlias = Literal["decomposed", "kept", "edited", "busy", "failed"]


@dataclass(frozen=True)
class RecordingTask:
    """One recording to decompose. Paths are absolute, since a worker may start elsewhere."""

    recording: Path
    options: ReadOptions
    method: str
    sessions_folder: Path
    name: str  # for a new session
    known_sessions: tuple[Path, ...]  # made on this file, the last used first
    endings: tuple[str, ...]  # of the exports
    export_folder: Path
    overwrite: bool
    settings: tuple[tuple[str, object], ...] = ()  # of the method, by name
    inputs: tuple[Path, ...] = ()  # of the whole study, which no export may replace


@dataclass(frozen=True)
class WarmUpTask:
    """Runs before the recordings, so that one worker compiles the kernels for all."""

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
    doubts: int | None = None

    @property
    def ok(self) -> bool:
        return self.status not in ("busy", "failed")


@dataclass(frozen=True)
class WorkerDeath:
    """A worker ended without a reply."""

    cause: str


Task: TypeAlias = RecordingTask | WarmUpTask
Reply: TypeAlias = Outcome | WorkerDeath | None  # None from a warm-up
