"""The state that the panes draw. It is a snapshot, so a job can edit the session meanwhile."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ....engine.analysis.firing.train import Train
from ....engine.conditioning.faults import Fault
from ....engine.model import Candidate, Decomposition, Member, Query, Recording, Times
from ....engine.review import Doubt, Remedy
from ....engine.review.outlook import Outlook
from ....engine.session import Note, Place
from .prompt import Prompt
from .viewport import Viewport
from .visible_signal import VisibleSignal


@dataclass(frozen=True)
class Activity:
    """A job that has run for long enough to be worth showing."""

    stage: str
    share: float | None  # None if it cannot tell
    left_s: float | None = None


@dataclass(frozen=True)
class KnownDoubts:
    """The doubts that are sure to be asked, worst first."""

    doubts: tuple[Doubt, ...]
    complete: bool  # there are no more
    outlook: Outlook | None = None  # once the review has begun


@dataclass(frozen=True)
class Unsaved:
    """The reason why the work is not being saved."""

    status: str  # for the header
    reason: str  # for the notice, with the remedy


@dataclass(frozen=True, eq=False)
class State:
    recording: Recording
    decomposition: Decomposition
    trains: Mapping[int, Train]
    place: Place
    visible: VisibleSignal  # what the signal pane covers
    query: Query  # at the cursor
    pending: Query | None  # where the guided scan stands; None at its end and in review mode
    highlighted: Candidate | None = None  # one of the query's
    superposed: Query | None = None  # the query, once combinations have been sought for it
    digits: str = ""  # of a unit's number, typed so far
    notice: str = ""  # what the last key did
    refused: bool = False  # the notice says why it did nothing
    activity: Activity | None = None
    unsaved: Unsaved | None = None
    known_doubts: KnownDoubts | None = None  # None until the trains have been looked at
    accuracies: Mapping[int, float] = field(default_factory=dict)  # by unit, once estimated
    faults: tuple[Fault, ...] = ()  # of the signal, once it has been checked
    events_s: Times = field(default_factory=lambda: np.empty(0))  # stimuli or markers, rising
    notes: tuple[Note, ...] = ()
    mark_s: float | None = None  # one end of a stretch to rerun or edit
    carried: Member | None = None  # a firing that was picked up, to be moved
    prompt: Prompt | None = None  # while it is open, it takes every key

    @property
    def units_in_focus(self) -> tuple[int, ...]:
        """The highlighted candidate's existing units, the chosen first, or else the doubted one."""
        units = self.highlighted.units if self.highlighted else ()
        known = (unit for unit in units if unit in self.decomposition.units)
        units = tuple(sorted(known, key=lambda unit: unit != self.place.unit))
        doubted = self.remedy.doubt.unit if self.remedy and self.highlighted else None
        return (doubted,) if doubted and not units else units

    @property
    def remedy(self) -> Remedy | None:
        """The query if it is a doubt's remedy, or else None."""
        return self.query if isinstance(self.query, Remedy) else None

    @property
    def doubt(self) -> Doubt | None:
        return self.remedy.doubt if self.remedy else None

    @property
    def selected_unit(self) -> int | None:
        """The unit that the operator chose last, or else the highlighted one, or None."""
        known = (u for u in (self.place.unit, *self.units_in_focus) if u in self.trains)
        return next(known, None)

    @property
    def view(self) -> Viewport:
        return Viewport.of(self.place.view, len(self.recording.emg_channels))

    @property
    def channels(self) -> list[int]:
        """The indices of the EMG channels that are not hidden."""
        hidden = self.view.hidden_channels
        return [index for index in range(len(self.recording.emg_channels)) if index not in hidden]

    @property
    def guided(self) -> bool:
        return self.place.mode == "guided"
