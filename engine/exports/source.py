"""What is exported, and what a format's writer is given."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ..model import Decomposition, Indices, MuaptError, Progress, Recording, Template, Times


class Note(Protocol):
    @property
    def time_s(self) -> float: ...
    @property
    def text(self) -> str: ...
    @property
    def user(self) -> str: ...
    @property
    def made(self) -> datetime: ...


class Book(Protocol):
    def notes(self) -> Sequence[Note]: ...


class Link(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def rate_hz(self) -> float: ...
    @property
    def samples(self) -> int: ...
    @property
    def options(self) -> Mapping[str, Any]: ...
    def locations(self, session: Path) -> list[Path]: ...


class Source(Protocol):
    """A session is one."""

    @property
    def path(self) -> Path: ...
    @property
    def link(self) -> Link: ...
    @property
    def book(self) -> Book: ...
    @property
    def decomposition(self) -> Decomposition: ...
    @property
    def recording(self) -> Recording: ...


def files_of(source: Source) -> Iterator[Path]:
    """Yield the files that a session is read from, as far as they can be found."""
    yield from source.link.locations(source.path)
    if force_file := source.link.options.get("force_file"):
        yield Path(force_file)
    with suppress(MuaptError):
        yield from source.recording.files


class Result:
    """A session at one moment. A writer that never asks for `recording` works while it is away."""

    def __init__(self, source: Source, progress: Progress) -> None:
        link = source.link
        self._source, self._progress = source, progress
        self.name, self.rate_hz, self.samples = link.name, link.rate_hz, link.samples
        self.duration_s = link.samples / link.rate_hz
        self.decomposition = source.decomposition
        self.firings = self.decomposition.firings
        self.units = list(self.decomposition.units.values())
        self.notes = source.book.notes()

    @property
    def recording(self) -> Recording:
        return self._source.recording

    def report(self, share: float) -> None:
        """Tell how far the writing has come, which is also when it can be cancelled."""
        self._progress(share, "exporting")

    def samples_at(self, time_s: Times) -> Indices:
        """Return the nearest EMG samples, counted from 0."""
        return np.rint(time_s * self.rate_hz).clip(0, self.samples - 1).astype(np.int64)

    def typical_template(self, unit: int) -> Template:
        """Return the template that holds at the unit's middle firing."""
        train = self.decomposition.train(unit)
        middle_s = float(train[train.size // 2]) if train.size else 0.0
        return self.decomposition.units[unit].template_at(middle_s)
