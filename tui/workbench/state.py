"""All that the displays draw from. It is a snapshot, so a job can edit the session meanwhile."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...engine.model import Candidate, Decomposition, Query, Recording
from ...engine.session import Place
from .prompt import Prompt
from .stretch import Stretch
from .trains import Train


@dataclass(frozen=True)
class Activity:
    """A job that has run for long enough to be worth showing."""

    stage: str
    share: float | None  # None if it cannot tell


@dataclass(frozen=True, eq=False)
class State:
    recording: Recording
    decomposition: Decomposition
    trains: Mapping[int, Train]
    place: Place
    stretch: Stretch  # what the signal pane covers
    query: Query  # at the cursor
    pending: Query | None  # where the guided scan stands; None at its end and in review mode
    highlighted: Candidate | None = None  # one of the query's
    superposed: Query | None = None  # the query, once combinations have been sought for it
    digits: str = ""  # of a unit's number, typed so far
    notice: str = ""  # what the last key did
    refused: bool = False  # the notice says why it did nothing
    activity: Activity | None = None
    prompt: Prompt | None = None  # while it is open, it takes every key

    @property
    def units_in_focus(self) -> tuple[int, ...]:
        return self.highlighted.units if self.highlighted else ()

    @property
    def guided(self) -> bool:
        return self.place.mode == "guided"
