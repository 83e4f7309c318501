"""The state of a session that a format's writer is given."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..model import Indices, MuaptError, Progress, Recording, Template, Times

if TYPE_CHECKING:  # slow to import
    from ..session import Session


def files_of(session: "Session") -> Iterator[Path]:
    """Yield the files that a session is read from, as far as they can be found."""
    yield from session.link.locations(session.path)
    if force_file := session.link.options.get("force_file"):
        yield Path(force_file)
    with suppress(MuaptError):
        yield from (*session.recording.files, *session.recording.force_files)


class Snapshot:
    """A session at one moment. The recording is opened only if a writer asks for it."""

    def __init__(self, session: "Session", progress: Progress) -> None:
        link = session.link
        self._session, self._progress = session, progress
        self.name, self.rate_hz, self.samples = link.name, link.rate_hz, link.samples
        self.duration_s = link.samples / link.rate_hz
        self.decomposition = session.decomposition
        self.firings = self.decomposition.firings
        self.units = list(self.decomposition.units.values())
        self.notes = session.book.notes()

    @property
    def recording(self) -> Recording:
        return self._session.recording

    def progress(self, share: float) -> None:
        """Report the share that is written. A cancelled export ends here."""
        self._progress(share, "exporting")

    def samples_at(self, time_s: Times) -> Indices:
        """Return the nearest EMG samples, counted from 0."""
        return np.rint(time_s * self.rate_hz).clip(0, self.samples - 1).astype(np.int64)

    def typical_template(self, unit: int) -> Template:
        """Return the template that holds at the unit's middle firing."""
        train = self.decomposition.train(unit)
        middle_s = float(train[train.size // 2]) if train.size else 0.0
        return self.decomposition.units[unit].template_at(middle_s)
