"""The state of a session that a format's writer is given."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.firing.train import Train
from ..model import Indices, MuaptError, Progress, Recording, Samples, Template, Times
from ..model.selection import EVERYTHING, Selection
from ..readers import ReadOptions
from ..readers.channel_roles import in_percent
from .look import PLAIN, Look
from .provenance import provenance_of
from .rejections import rejection_warnings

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

    def __init__(
        self,
        session: "Session",
        progress: Progress,
        force_max: float | None = None,
        selection: Selection = EVERYTHING,
        look: Look = PLAIN,
    ) -> None:
        from ..editing.selection import selected  # slow to import

        link = session.link
        self.session, self._progress = session, progress
        self._force_max = ReadOptions(force_max=force_max).force_max  # which checks it
        self.warnings: list[str] = []  # of each way in which the file could mislead
        self.name, self.rate_hz, self.samples = link.name, link.rate_hz, link.samples
        self.duration_s = link.samples / link.rate_hz
        self.look = look
        self.selection, self.range_s = selection, selection.range_s(self.duration_s)
        self.whole = session.decomposition
        # It has the units that are not chosen too. `units` and `firings` are what is written.
        self.decomposition, chosen = selected(self.whole, selection, self.duration_s)
        firings = self.decomposition.firings
        self.firings = firings[
            ~np.isin(firings.unit, list(self.decomposition.units.keys() - chosen))
        ]
        self.units = [self.decomposition.units[unit] for unit in chosen]
        if selection.accepted and not chosen:
            self.warnings.append(f"No unit of {self.name} is accepted, so none is written.")
        self.warnings += rejection_warnings(self.name, self.units, session.summary().state)
        first_s, last_s = self.range_s
        self.notes = [note for note in session.book.notes() if first_s <= note.time_s <= last_s]
        given = {"force_max": force_max, "selection": str(selection)}
        self.provenance = provenance_of(session, **{k: v for k, v in given.items() if v})

    @cached_property
    def recording(self) -> Recording:
        recording = self.session.recording
        return recording if self._force_max is None else in_percent(recording, self._force_max)

    def train(self, unit: int) -> Train:
        return Train(self.decomposition.train(unit), excluded_s=self.decomposition.excluded_s)

    def progress(self, share: float) -> None:
        """Report the share that is written. A cancelled export ends here."""
        self._progress(share, "exporting")

    def samples_at(self, time_s: Times) -> Indices:
        """Return the nearest EMG samples, counted from 0."""
        return np.rint(time_s * self.rate_hz).clip(0, self.samples - 1).astype(np.int64)

    def stored_samples_at(self, time_s: Times) -> Indices:
        """Return the nearest samples among those that the file stores, which leaves out pauses."""
        samples = self.samples_at(time_s)
        try:
            return self.recording.emg_channels[0].stored_index(samples)
        except MuaptError:
            self.warnings.append(
                f"The recording of {self.name} is away, so the sample numbers count any pauses in "
                "it as samples. If it has pauses, bring it back and export again."
            )
            return samples

    def typical_template(self, unit: int) -> Template:
        """Return the template that holds at the unit's middle firing."""
        train = self.decomposition.train(unit)
        middle_s = float(train[train.size // 2]) if train.size else 0.0
        return self.decomposition.units[unit].template_at(middle_s)

    def typical_waves(self) -> list[Samples]:
        """Return the units' typical templates by (channel, sample), padded to one length."""
        from ..matching.waveforms.interpolation import centred  # slow to import

        templates = [self.typical_template(unit.id) for unit in self.units]
        half = max((template.half for template in templates), default=0)
        return [centred(template.wave, half) for template in templates]
