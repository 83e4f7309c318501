"""Edits of firings and units, on a session. The keys and scripted operators both call this."""

from collections.abc import Sequence
from dataclasses import replace

from ..editing import arranging
from ..editing import firings as firing_edits
from ..editing import units as unit_edits
from ..editing.settings import change_settings
from ..matching.guided.candidates import ask, judged
from ..matching.guided.detection import ScanSignal
from ..methods import decompose
from ..model import (
    Candidate,
    Decomposition,
    Firings,
    Flags,
    Member,
    Progress,
    Query,
    Settings,
    no_progress,
)
from .session import Session

SNAP_LOBES = 1.0  # how far from the cursor a firing is drawn to where its template fits
ARRANGED_LOBES = 3.0  # how far the engine may shift a template in the close-up


class Editor:
    """Each edit is one undo step, on disk when it returns. Any thread may call any method."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._recording = session.recording
        self._signal = ScanSignal(session.recording)

    def delete_firing(self, firing: Member) -> None:
        before = self.session.decomposition
        after = firing_edits.delete_firing(before, firing)
        self._commit(f"delete firing of {firing.unit}", before, after, firing)

    def add_firing(self, unit: int, time_s: float) -> Member:
        """Add it where the template fits near the time, or if it fits nowhere, at the time."""
        before = self.session.decomposition
        new = self._snapped(before, unit, time_s)
        after = firing_edits.add_firing(self._recording, before, new)
        self._commit(f"add firing of {unit}", before, after, new)
        return new

    def move_firing(self, firing: Member, unit: int, time_s: float) -> Member:
        """Give it a unit and a time, which is fitted as that of an added firing is."""
        before = self.session.decomposition
        new = self._snapped(firing_edits.delete_firing(before, firing), unit, time_s)
        after = firing_edits.move_firing(self._recording, before, firing, new)
        label = f"reassign firing of {firing.unit} to {unit}"
        self._commit(
            f"move firing of {unit}" if unit == firing.unit else label, before, after, new, firing
        )
        return new

    def nudge_firing(self, firing: Member, by_s: float) -> Member:
        before, new = self.session.decomposition, Member(firing.unit, firing.time_s + by_s)
        after = firing_edits.move_firing(self._recording, before, firing, new)
        self._commit(f"nudge firing of {firing.unit}", before, after, new)
        return new

    def query_around(self, time_s: float) -> Query:
        """Question all the firings within the reach of a fit."""
        now = self.session.decomposition
        lifted = now.firings.between(time_s - self._reach_s, time_s + self._reach_s)
        return ask(self._signal, now, time_s, lifted)

    def candidate_from(self, query: Query, members: Sequence[Member]) -> Candidate:
        """Return templates, just where they are laid, as a candidate for `Answerer.assign`."""
        return judged(self._signal, self.session.decomposition, query, members)

    def place_member(self, query: Query, members: Sequence[Member], unit: int) -> Member:
        now = self.session.decomposition
        return arranging.added(self._signal, now, query, members, unit, self._reach_s)

    def fit_members(self, query: Query, members: Sequence[Member]) -> list[Member]:
        now = self.session.decomposition
        return arranging.fitted(self._signal, now, query, members, self._reach_s)

    def name_unit(self, unit: int, name: str) -> None:
        before = self.session.decomposition
        self._commit(f"name unit {unit}", before, unit_edits.name_unit(before, unit, name))

    def accept_unit(self, unit: int, accepted: bool = True) -> None:
        before = self.session.decomposition
        label = f"{'accept' if accepted else 'reopen'} unit {unit}"
        self._commit(label, before, unit_edits.accept_unit(before, unit, accepted))

    def delete_unit(self, unit: int) -> None:
        before = self.session.decomposition
        self._commit(f"delete unit {unit}", before, unit_edits.delete_unit(before, unit))

    def reaverage_unit(self, unit: int, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after = unit_edits.reaverage_unit(self._recording, before, unit, progress)
        self._commit(f"re-average unit {unit}", before, after)

    def merge_units(self, keeper: int, other: int, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after = unit_edits.merge_units(self._recording, before, keeper, other, progress)
        self._commit(f"merge unit {other} into {keeper}", before, after)

    def split_unit(self, unit: int, leaving: Flags, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after = unit_edits.split_unit(self._recording, before, unit, leaving, progress)
        self._commit(f"split unit {before.next_unit_id} from {unit}", before, after)

    def search_residual(self, progress: Progress = no_progress) -> None:
        """Keep every firing, and search what they leave, for known units and for new ones."""
        before = self.session.decomposition
        held = Firings.of(before.firings.time_s, before.firings.unit, by_operator=True)
        found = decompose(self._recording, given=replace(before, firings=held), progress=progress)
        after = replace(found, firings=found.firings.minus(held).plus(before.firings))
        self._commit("decompose the residual", before, after)

    def change_settings(self, settings: Settings, progress: Progress = no_progress) -> None:
        before = self.session.decomposition
        after, label = change_settings(self._recording, before, settings, progress)
        progress(1.0, "saving")
        self.session.commit(label, before, after)

    @property
    def _reach_s(self) -> float:
        return ARRANGED_LOBES * self._signal.lobe_s(self.session.decomposition.settings)

    def _snapped(self, decomposition: Decomposition, unit: int, time_s: float) -> Member:
        if not 0 <= time_s <= self._recording.duration_s:
            return Member(unit, time_s)  # for the edit to refuse
        query = ask(self._signal, decomposition, time_s, Firings())
        reach_s = SNAP_LOBES * self._signal.lobe_s(decomposition.settings)
        return arranging.added(self._signal, decomposition, query, (), unit, reach_s)

    def _commit(
        self,
        label: str,
        before: Decomposition,
        after: Decomposition,
        at: Member | None = None,
        was: Member | None = None,
    ) -> None:
        """The cursor goes to `at`, and an undo takes it to `was`."""
        place = self.session.place
        back = replace(place, time_s=was.time_s) if was else place
        if at:
            place = replace(place, time_s=at.time_s, unit=at.unit)
        if place.unit not in after.units:
            place = replace(place, unit=None)
        self.session.commit(label, before, after, place_before=back, place_after=place)
