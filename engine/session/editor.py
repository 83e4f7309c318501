"""Committing edits of firings, units and settings to a session."""

from collections.abc import Sequence
from dataclasses import replace

from ..editing import arranging, exclusions
from ..editing import firings as firing_edits
from ..editing import units as unit_edits
from ..editing.labels import label_unit
from ..editing.previews import Preview, merge_preview
from ..editing.residual import search_residual
from ..editing.selection import selected
from ..editing.settings import change_settings
from ..matching.guided.candidates import ask, judged
from ..matching.guided.detection import ScanSignal
from ..model import (
    Candidate,
    Decomposition,
    Flags,
    Member,
    Progress,
    Query,
    Recording,
    Settings,
    no_progress,
)
from ..model.selection import Selection
from ..model.stretches import in_words, within
from .scan_signal import CountedSignal
from .session import Session

ARRANGED_LOBES = 3.0  # how far the engine may shift a template in the close-up


class Editor:
    """Each edit is one undo step, on disk when it returns. Any thread may call any method."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._counted = CountedSignal(session)

    @property
    def _signal(self) -> ScanSignal:
        return self._counted()

    @property
    def recording(self) -> Recording:
        return self._signal.recording

    def delete_firing(self, firing: Member) -> None:
        before = self.session.decomposition
        after = firing_edits.delete_firing(before, firing)
        self._commit(f"delete firing of {firing.unit}", before, after, firing)

    def add_firing(self, unit: int, time_s: float) -> Member:
        """Add and return a firing where the template fits near the time, or else at the time."""
        before = self.session.decomposition
        new = arranging.snap(self._signal, before, unit, time_s)
        after = firing_edits.add_firing(self.recording, before, new)
        self._commit(f"add firing of {unit}", before, after, new)
        return new

    def move_firing(self, firing: Member, unit: int, time_s: float) -> Member:
        """Give a firing another unit or time, fitted as in `add_firing`, and return it."""
        before = self.session.decomposition
        new = arranging.snap(self._signal, firing_edits.delete_firing(before, firing), unit, time_s)
        after = firing_edits.move_firing(self.recording, before, firing, new)
        label = f"reassign firing of {firing.unit} to {unit}"
        self._commit(
            f"move firing of {unit}" if unit == firing.unit else label, before, after, new, firing
        )
        return new

    def nudge_firing(self, firing: Member, by_s: float) -> Member:
        before, new = self.session.decomposition, Member(firing.unit, firing.time_s + by_s)
        after = firing_edits.move_firing(self.recording, before, firing, new)
        self._commit(f"nudge firing of {firing.unit}", before, after, new)
        return new

    def query_around(self, time_s: float) -> Query:
        """Return a query about all the firings that `fit_members` could move to this time."""
        now = self.session.decomposition
        lifted = now.firings.between(time_s - self._reach_s, time_s + self._reach_s)
        return ask(self._signal, now, time_s, lifted)

    def candidate_from(self, query: Query, members: Sequence[Member]) -> Candidate:
        """Return the members, at exactly their times, as a candidate for `Answerer.assign`."""
        return judged(self._signal, self.session.decomposition, query, members)

    def place_member(self, query: Query, members: Sequence[Member], unit: int) -> Member:
        now = self.session.decomposition
        return arranging.place_member(self._signal, now, query, members, unit, self._reach_s)

    def fit_members(self, query: Query, members: Sequence[Member]) -> list[Member]:
        now = self.session.decomposition
        return arranging.fit_members(self._signal, now, query, members, self._reach_s)

    def name_unit(self, unit: int, name: str) -> None:
        before = self.session.decomposition
        self._commit(f"name unit {unit}", before, unit_edits.name_unit(before, unit, name))

    def accept_unit(self, unit: int, accepted: bool = True) -> None:
        before = self.session.decomposition
        label = f"{'accept' if accepted else 'reopen'} unit {unit}"
        self._commit(label, before, unit_edits.accept_unit(before, unit, accepted))

    def label_unit(self, unit: int, label: str, note: str = "") -> None:
        before = self.session.decomposition
        self._commit(f"label unit {unit} {label}", before, label_unit(before, unit, label, note))

    def renumber_units(self, order: str) -> None:
        """Number the units from 1, in one of the orders of a `Selection`."""
        before, selection = self.session.decomposition, Selection(order=order, renumber=True)
        after, _ = selected(before, selection, self.recording.duration_s)
        self._commit(f"renumber units by {order}", before, after)

    def exclude(self, start_s: float, stop_s: float, progress: Progress = no_progress) -> None:
        before, recording = self.session.decomposition, self.session.recording
        after = exclusions.exclude(recording, before, start_s, stop_s, progress)
        stretch = within(recording.duration_s, start_s, stop_s)
        self._commit(f"exclude {in_words((stretch,))}", before, after)

    def include(self, start_s: float, stop_s: float) -> None:
        before = self.session.decomposition
        stretch = within(self.recording.duration_s, start_s, stop_s)
        self._commit(
            f"include {in_words((stretch,))}", before, exclusions.include(before, *stretch)
        )

    def delete_unit(self, unit: int) -> None:
        before = self.session.decomposition
        self._commit(f"delete unit {unit}", before, unit_edits.delete_unit(before, unit))

    def reaverage_unit(self, unit: int, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after = unit_edits.reaverage_unit(self.recording, before, unit, progress)
        self._commit(f"re-average unit {unit}", before, after)

    def carry_out(
        self, preview: Preview, basis: Decomposition, progress: Progress = no_progress
    ) -> None:
        """Make the edit that a preview of `basis` shows."""
        self._commit(preview.action, basis, preview.apply(progress))

    def merge_units(self, survivor: int, other: int, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        self.carry_out(merge_preview(self.recording, before, survivor, other), before, progress)

    def split_unit(self, unit: int, leaving: Flags, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after = unit_edits.split_unit(self.recording, before, unit, leaving, progress)
        self._commit(f"split unit {before.next_unit_id} from {unit}", before, after)

    def search_residual(self, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after = search_residual(self.recording, before, progress)
        self._commit("decompose the residual", before, after)

    def change_settings(self, settings: Settings, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after, label = change_settings(self.recording, before, settings, progress)
        progress(1.0, "saving")
        self.session.commit(label, before, after)

    @property
    def _reach_s(self) -> float:
        return ARRANGED_LOBES * self._signal.lobe_s(self.session.decomposition.settings)

    def _commit(
        self,
        label: str,
        before: Decomposition,
        after: Decomposition,
        cursor: Member | None = None,
        undo_cursor: Member | None = None,
    ) -> None:
        """Commit with the cursor on one firing. An undo takes it to the time of `undo_cursor`."""
        place = self.session.place
        back = replace(place, time_s=undo_cursor.time_s) if undo_cursor else place
        if cursor:
            place = replace(place, time_s=cursor.time_s, unit=cursor.unit)
        self.session.commit(
            label, before, after, place_before=back, place_after=place.valid_in(after)
        )
