"""The screen of a unit's potentials as points."""

from dataclasses import replace
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.editing.points import Points, read_points
from ....engine.model import MuaptError, Progress
from ...core.keys import Binding, both_ways, calling
from ...core.screens.display_screen import EVERY_DISPLAY
from ...core.state.scene import Scene
from . import points_drawing as drawing
from .cut_screen import CutScreen
from .pair_screen import PARTNER_KEYS, PairScreen
from .timeline_screen import zoom_along_time


class PointsScreen(PairScreen):
    DEFAULT_CSS = """
    PointsScreen #lower { height: 1.2fr; }
    PointsScreen #components, PointsScreen #shapes { width: 1fr; height: 100%; }
    """
    DRAWINGS = drawing.AMPLITUDES, drawing.COMPONENTS, drawing.SHAPES
    KEYS = EVERY_DISPLAY.plus(
        "Points",
        Binding("points.cut", ("s",), calling("cut"), "Split the unit along a line", "split"),
        *both_ways("points.potential", ("left", "right"), "step_firing", "Previous/Next potential"),
        *both_ways(
            "points.odd",
            ("shift+tab", "tab"),
            "to_odd_potential",
            "The previous/next potential, from the oddest on",
            "oddest",
        ),
        Binding(
            "points.beside",
            ("o",),
            lambda s: s.change(beside=not s.scene.beside),
            "Hide the second unit, or show it",
        ),
    ).plus("Points and correlograms", *PARTNER_KEYS)
    LEGEND: ClassVar[dict[str, str]] = {
        "o": "The potential at the cursor",
        "components": "The two ways in which the shapes differ most. Two clouds are two shapes",
        "On the edge": "A point that lies far outside the others",
    }
    _odd_s: float | None = None  # where `to_odd_potential` last went

    def plots(self) -> ComposeResult:
        upper, *lower = map(self.scene_pane, self.DRAWINGS)
        yield upper
        yield Horizontal(*lower, id="lower")

    def is_ready(self, scene: Scene) -> bool:
        points = drawing.points_of(scene)
        read = not scene.train.time_s.size or (points and points.units == self._units(scene))
        return super().is_ready(scene) and bool(read)

    def worked_out(self, scene: Scene, progress: Progress) -> dict[str, Any]:
        changes, state = super().worked_out(scene, progress), scene.state
        if scene.train.time_s.size:
            units = self._units(replace(scene, **changes))
            read = read_points(state.recording, state.decomposition, units, scene.points, progress)
            changes["points"] = read
        return changes

    def zoom(self, direction: int) -> None:
        zoom_along_time(self, direction)

    def cut(self) -> None:
        self.when_ready(
            lambda: self.controller.open(CutScreen(self.controller, self.scene, self._points()))
        )

    def to_odd_potential(self, direction: int) -> None:
        def step() -> None:
            order, scene = self._points().oddest_first, self.scene
            stepping = self._odd_s == scene.train.time_s[scene.firing or 0]
            rank = (order.index(scene.firing or 0) + direction) % len(order) if stepping else 0
            self._odd_s = float(scene.train.time_s[order[rank]])
            self.to_firing(order[rank])
            self.say(f"Number {rank + 1} by its distance from the unit's median shape.")

        self.when_ready(step)

    def _points(self) -> Points:
        if not (points := drawing.points_of(self.scene)):
            raise MuaptError(f"Unit {self.scene.unit} has no firing.")
        return points

    @staticmethod
    def _units(scene: Scene) -> tuple[int, ...]:
        return (scene.unit, scene.partner) if scene.partner and scene.beside else (scene.unit,)
