"""What the full-screen displays draw from: the controller's state, and how they are set."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ....engine.analysis.firing.train import Train
from ....engine.model import Decomposition
from ..key_names import key_of
from .state import State

if TYPE_CHECKING:
    from ....engine.analysis.signal.overview import SignalOverview
    from ....engine.editing.points import Points
    from ....engine.editing.side_by_side import SideBySide

NO_TRAIN = Train(np.empty(0))


@dataclass(frozen=True, eq=False)
class Scene:
    """Shared by all displays, so that each opens on the same unit and time range as the last."""

    state: State
    origin_s: float = 0.0  # where the cursor stood before they were opened
    unit: int = 0  # the selected one; 0 if there is none
    start_s: float = 0.0  # of the stretch along a time axis
    span_s: float = np.inf
    half_s: float = 0.002  # shown on each side of a potential's firing time
    bin_s: float | None = None  # of the histograms; None suits it to the trains
    column_s: float = 0.00025  # of the compressed signal
    page_s: float = 0.0  # where the compressed signal's page begins
    overlaid: bool = False  # whether the raster overlays its potentials
    alone: bool = False  # whether the raster subtracts the other units
    rates_apart: bool = False
    partner: int = 0  # the second unit of the points and the correlograms; 0 if there is none
    partners: tuple[int, ...] = ()  # all that may be, the likeliest first
    ranked: tuple[int, Decomposition] | None = None  # the unit that they are partners of, and when
    beside: bool = True  # whether the points show the second unit
    points: "Points | None" = None
    lag_s: float = 0.2  # on each side of a correlogram
    survey: "SignalOverview | None" = None
    versus: "SideBySide | None" = None
    disagreement: int = 0  # the index of the chosen disagreement

    @property
    def time_s(self) -> float:
        return self.state.place.time_s

    @property
    def units(self) -> list[int]:
        return list(self.state.trains)

    @property
    def train(self) -> Train:
        return self.state.trains.get(self.unit, NO_TRAIN)

    @property
    def firing(self) -> int | None:
        """The index, in the selected unit's train, of the firing that is nearest the cursor."""
        return self.train.nearest(self.time_s)

    @property
    def range_s(self) -> tuple[float, float]:
        return self.start_s, self.start_s + self.span_s

    def following(self, state: State) -> "Scene":
        """Return the scene of a newer state, with a unit that exists and the cursor in sight."""
        duration_s, time_s = state.recording.duration_s, state.place.time_s
        span_s, start_s = min(self.span_s, duration_s), self.start_s
        if not start_s <= time_s <= start_s + span_s:
            start_s = time_s - span_s / 2
        return replace(
            self,
            state=state,
            unit=self.unit if self.unit in state.trains else next(iter(state.trains), 0),
            start_s=max(min(start_s, duration_s - span_s), 0.0),
            span_s=span_s,
        )


def no_unit() -> str:
    keys = f"{key_of('decompose')} decomposes and {key_of('new_unit')} makes one"
    return f"There is no unit yet. On the main screen, {keys}."
