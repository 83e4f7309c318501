"""A recording's decomposition and history, kept in a file."""

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from threading import RLock
from typing import Self

from ..analysis.accuracy.estimate import whole_quality
from ..conditioning.exclusion import blanked
from ..conditioning.initial_settings import choose_settings
from ..editing.exclusions import respecting_exclusions
from ..editing.findings import with_fewer_unexplained
from ..matching.guided.detection import ScanSignal
from ..matching.guided.scan import pending_query
from ..methods import decompose
from ..methods.catalogue import run_label
from ..model import Decomposition, Edit, MuaptError, Progress, Recording, Settings, no_progress
from ..readers.options import ReadOptions
from ..storage.history import HistoryTree
from ..storage.notes import LogBook
from ..storage.ownership import NotSavedError
from ..storage.recording_link import RecordingLink
from ..storage.records import HistoryEntry, Place, Summary
from ..storage.store import Store


class Session:
    """Get one from `open_session`, `Session.open` or `Session.create`, and close it after use.

    Every change is on disk before it is visible here, and one that cannot be written raises
    `MuaptError` and changes nothing. Any thread may call any method.
    """

    def __init__(self, store: Store, recording: Recording | None = None) -> None:
        self._store, self._database = store, store.database
        self._recording = recording
        self._mutex = RLock()
        self.corrected_on_opening = False  # its force or gain, by the options of `open_session`
        try:
            self._decomposition, self._place = store.load()
            self._options = store.link().options  # that the recording is read with
        except BaseException:
            store.close()
            raise
        self._saved_place = self._place

    @classmethod
    def create(
        cls,
        path: str | Path,
        recording: Recording,
        *,
        options: ReadOptions | None = None,
        guided: bool = False,
        settings: Settings | None = None,
    ) -> Self:
        """Start a session with no unit. `options` are those that the recording was read with."""
        path = Path(path)
        recording.require_rate()
        link = RecordingLink.to(recording, options or ReadOptions(), path)
        start = Decomposition(settings or choose_settings(recording))
        first = pending_query(ScanSignal(recording), start) if guided else None
        place = Place("guided" if guided else "review", first.time_s if first else 0.0)
        return cls(Store.create(path, link, start, place), recording)

    @classmethod
    def open(cls, path: str | Path, *, read_only: bool = False) -> Self:
        """Resume a session. Only one process at a time may open it for writing."""
        return cls(Store.open(Path(path), read_only=read_only))

    @property
    def path(self) -> Path:
        return self._database.path

    @property
    def link(self) -> RecordingLink:
        """The recording's name, place and length, which are known even if its file is missing."""
        return self._store.link()

    @property
    def recording(self) -> Recording:
        """The recording, read at first use. A missing or changed one raises `MuaptError`."""
        if self._recording is None:
            self._recording = self._store.link().follow(self.path)
        return self._recording

    @property
    def decomposition(self) -> Decomposition:
        return self._decomposition

    @property
    def place(self) -> Place:
        return self._place

    @property
    def tree(self) -> HistoryTree:
        """The history of edits."""
        return self._store.tree

    @property
    def book(self) -> LogBook:
        """The notes and checkpoints."""
        return self._store.log_book

    @property
    def edited(self) -> bool:
        """Whether an operator has made an edit, even one that was undone since."""
        return any(not entry.label.startswith("decompose") for entry in self.history())

    @property
    def backup_failure(self) -> str:
        """Why backups keep failing, or why the one on closing did. Empty if they do not."""
        return self._store.backups.failure

    def summary(self) -> Summary:
        return self._store.summary()

    def history(self) -> list[HistoryEntry]:
        """Return every edit ever made, oldest first, with those that were undone."""
        return self.tree.entries(1, self.tree.count())

    def decomposition_at(self, edit: int, *, progress: Progress = no_progress) -> Decomposition:
        """Return the decomposition after an edit, on any branch, or for 0 the first one."""
        with self._mutex:
            head, present = self.tree.head(), self._decomposition
        return self.tree.follow(self.tree.route(head, edit), present, progress)

    def jump_to(self, edit: int, *, progress: Progress = no_progress) -> None:
        """Go to the state after an edit, in one transaction. No edit is added or lost."""
        self._database.check_writable()
        with self._mutex:
            route = self.tree.route(self.tree.head(), edit)
            if route.back[0] == edit:
                return
            after = self.tree.follow(route, self._decomposition, progress)
            (entry,) = self.tree.entries(max(edit, 1), max(edit, 1))
            place = entry.place_after if edit else entry.place_before
            place = replace(place, view=self._place.view)
            progress(1.0, "saving")
            self._check_recording()
            self._store.jump(route, Edit.between(self._decomposition, after), place)
            self._decomposition = after
            self._place = self._saved_place = place

    def move_to(self, place: Place, *, save: bool = True) -> None:
        """Set the place. Without `save`, it is written by the next save, edit or `close`."""
        if not save:  # takes no lock, so that the cursor never waits for a worker's write
            self._place = place
            return
        with self._mutex:
            if place != self._saved_place and self._database.writable:
                self._store.save_place(place)
            self._place = self._saved_place = place

    def commit(
        self,
        label: str,
        before: Decomposition,
        after: Decomposition,
        *,
        place_before: Place | None = None,
        place_after: Place | None = None,
    ) -> None:
        """Make `after` the decomposition, as one edit. A change of nothing makes no entry.

        `before` is the decomposition that it was computed from, which must still be current.
        Undo returns to `place_before` and redo to `place_after`. Both default to the current place.
        """
        after = respecting_exclusions(before, with_fewer_unexplained(before, after))
        edit = Edit.between(before, after)
        with self._mutex:
            if before is not self._decomposition:
                raise MuaptError(
                    f"Another edit came first, so '{label}' was not applied. Do it again."
                )
            place = replace(place_after or self._place, view=self._place.view)
            if edit.changes_nothing:
                self.move_to(place)
                return
            self._check_recording()
            try:
                self._store.append(edit, label, place_before or self._place, place)
            except NotSavedError as error:
                error.redo = lambda session: session.commit(label, session.decomposition, after)
                raise
            self._decomposition = after
            self._place = self._saved_place = place

    def decompose(
        self,
        method: str = "auto",
        *,
        settings: Mapping[str, object] | None = None,
        within_s: tuple[float, float] | None = None,
        progress: Progress = no_progress,
    ) -> None:
        """Run an automatic method as one edit. It builds on what the operator has decided.

        With `within_s`, only firings from its first time up to its second may change. A long run
        that was interrupted resumes, if the call and the decomposition are the same. `settings`
        changes a published method's defaults, by name.
        """
        self._database.check_writable()
        before = self._decomposition
        resume_file = self.path.with_name(f"{self.path.name}-resume")
        after = decompose(
            blanked(self.recording, before.excluded_s),
            method,
            settings=settings,
            given=before,
            within_s=within_s,
            checkpoint=resume_file,
            progress=progress,
        )
        label = run_label(method, settings)
        if within_s:
            start_s, stop_s = max(within_s[0], 0), min(within_s[1], self.recording.duration_s)
            label += f" {start_s:g} to {stop_s:g} s"
        self.commit(label, before, replace(after, excluded_s=before.excluded_s))
        with suppress(OSError):
            resume_file.unlink()

    def undo(self) -> HistoryEntry | None:
        """Take back the last edit and return it, or None if there is none."""
        return self._step(forward=False)

    def redo(self) -> HistoryEntry | None:
        """Make the edit that was last undone here again and return it, or None if there is none."""
        return self._step(forward=True)

    def close(self) -> None:
        """Save the place and release the lock. Closing twice does no harm."""
        with self._mutex, closing(self._store):
            self.move_to(self._place)
            self._save_estimate()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _reopen(self, path: Path, *, read_only: bool, take_over: bool = False) -> None:
        """Reload from another file of the same recording, or with other access, at this place."""
        with self._mutex:
            self._database.open(path, read_only=read_only, take_over=take_over)
            self.book.forget()
            found, self._saved_place = self._store.load()
            if found != self._decomposition:
                self._decomposition = found
            self._place = self._place.valid_in(found)
            if (options := self.link.options) != self._options:  # another writer corrected them
                self._recording, self._options = None, options

    def _reread(self, recording: Recording) -> None:
        """Go on with the recording as a correction reads it, and the templates that it scaled."""
        self._recording, self._decomposition = recording, self._store.load()[0]
        self._options = self.link.options

    def _check_recording(self) -> None:
        """Raise `MuaptError` if the file of an open recording has changed, as any read does."""
        if self._recording:
            self._recording.emg_channels[0].read(0, 1)

    def _save_estimate(self) -> None:
        """Store the estimated errors on closing, so that no edit or list waits for them."""
        with suppress(MuaptError):  # the list can do without
            if self._database.writable and self.summary().estimated_errors is None:
                self._store.save_errors(whole_quality(self._decomposition).errors)

    def _step(self, forward: bool) -> HistoryEntry | None:
        with self._mutex:
            found = self._store.adjacent_edit(forward)
            if found is None:
                return None
            entry, edit = found
            after = edit.apply(self._decomposition)
            place = entry.place_after if forward else entry.place_before
            place = replace(place, view=self._place.view)
            self._check_recording()
            self._store.step(entry, edit, forward, place)
            self._decomposition = after
            self._place = self._saved_place = place
            return entry
