"""The screen on which the operator splits a unit by a line through its points."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.editing.points import Points, best_threshold
from ....engine.model import Flags, Floats, MuaptError
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.keys import Binding, KeyTable, both_ways, calling
from ...core.pane import Drawing, Pane
from ...core.screens.controller_screen import ControllerScreen
from ...core.state.scene import Scene
from ...core.wording import counted
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, NOTICE
from . import points_drawing as drawing

STEP = 0.02  # of a plot's side, for one key
TURN_DEGREES = 15
LEAST_JUDGED = 2  # potentials on each side
LINE_DOTS = 150
# Each way to cut: its pane, and the direction in which the line is crossed, from rightward.
WAYS = {
    "the first component": ("components", 0),
    "the second component": ("components", 90),
    "amplitude": ("view", 90),
    "time": ("view", 0),
}


@dataclass(frozen=True, eq=False)
class Cut:
    """A line across one pane, which measures 1 by 1 around its middle."""

    scene: Scene
    points: Points
    way: str
    degrees: int
    offset: float = 0.0  # of the line from the middle, in that direction
    beyond: bool = True  # whether it is the points beyond the line that leave

    @classmethod
    def best(cls, scene: Scene, points: Points, way: str) -> "Cut":
        """Return the cut between two clusters. The smaller leaves, or in time the later."""
        cut = cls(scene, points, way, WAYS[way][1])
        cut = replace(cut, offset=best_threshold(cut.along)[0])
        return replace(cut, beyond=way == "time" or bool(cut.leaving.mean() <= 0.5))

    def plane(self, pane: str) -> drawing.Plane:
        return drawing.plane_of(self.points, pane, self.scene.range_s)

    @property
    def direction(self) -> Floats:
        return np.array([np.cos(np.radians(self.degrees)), np.sin(np.radians(self.degrees))])

    @property
    def along(self) -> Floats:
        return (self.plane(WAYS[self.way][0]).shares - 0.5) @ self.direction

    @cached_property
    def leaving(self) -> Flags:
        return np.asarray((self.along > self.offset) == self.beyond)

    @property
    def units(self) -> tuple[int, int]:
        return self.points.units[0], self.points.basis.next_unit_id


def _draw_plane(pane: str, canvas: Canvas, cut: Cut) -> None:
    groups = list(zip((~cut.leaving, cut.leaving), drawing.inks_of(cut.units), strict=True))
    if pane == WAYS[cut.way][0]:
        sideways = np.outer(np.linspace(-0.75, 0.75, LINE_DOTS), cut.direction[::-1] * (-1, 1))
        drawing.plot_of(canvas).scatter(*(0.5 + cut.offset * cut.direction + sideways).T)
    drawing.draw_plane(canvas, cut.points, pane, cut.plane(pane), groups)


def _draw_shapes(canvas: Canvas, cut: Cut) -> None:
    sides = zip(cut.units, (~cut.leaving, cut.leaving), drawing.inks_of(cut.units), strict=True)
    shapes = [
        (f"unit {unit}", cut.points.groups[0].waves[side].mean(axis=0), ink | BOLD)
        for unit, side, ink in sides
        if side.any()
    ]
    drawing.draw_shapes(canvas, cut.scene, cut.points, shapes)


def _draw_readout(canvas: Canvas, cut: Cut) -> None:
    count, size = int(cut.leaving.sum()), cut.leaving.size
    x = canvas.text(1, 0, f"By {cut.way}, {count} of {size} leave.", BOLD)
    if min(count, size - count) >= LEAST_JUDGED:
        apart_sd, two = cut.points.judged(cut.leaving)
        verdict = "two units" if two else "one unit"
        canvas.text(x + 1, 0, f"{apart_sd:.1f} SD apart: probably {verdict}.", NOTICE)


class CutScreen(ControllerScreen):
    """It opens on the way that parts the shapes best, and closes if the decomposition changes."""

    DEFAULT_CSS = """
    CutScreen #lower { height: 1.2fr; }
    CutScreen #components, CutScreen #shapes { width: 1fr; height: 100%; }
    CutScreen #readout { height: 1; }
    """

    def __init__(self, controller: Controller, scene: Scene, points: Points) -> None:
        super().__init__(controller)
        if points.alone.times_s.size < 2:
            raise MuaptError(f"Unit {scene.unit} has one firing, so it cannot be split.")
        cuts = [Cut.best(scene, points.alone, way) for way in WAYS if way != "time"]
        self.cut = max(cuts, key=lambda cut: best_threshold(cut.along)[1])

    def panes(self) -> ComposeResult:
        def pane(name: str, draw: Any) -> Pane[Cut]:
            return Pane(Drawing(name, draw, lambda _, cut: cut), lambda: self.cut)

        upper, lower = (pane(name, partial(_draw_plane, name)) for name in drawing.TITLES)
        yield upper
        yield Horizontal(lower, pane("shapes", _draw_shapes), id="lower")
        yield pane("readout", _draw_readout)

    def act(self, binding: Binding[Any], key: str) -> None:
        super().act(binding, key)
        if self.controller.state.decomposition is not self.cut.points.basis:
            self.back()

    def step_way(self, direction: int) -> None:
        ways, cut = list(WAYS), self.cut
        way = ways[(ways.index(cut.way) + direction) % len(ways)]
        self.cut = Cut.best(cut.scene, cut.points, way)

    def push(self, axis: int, direction: int) -> None:
        """Move the line rightward (axis 0) or up (1). Along itself, a key moves it across."""
        cut = self.cut
        facing = cut.direction[axis if abs(cut.direction[axis]) > 0.1 else 1 - axis]
        offset = np.clip(cut.offset + np.sign(facing) * direction * STEP, -0.7, 0.7)
        self.cut = replace(cut, offset=float(offset))

    def turn(self, direction: int) -> None:
        self.cut = replace(self.cut, degrees=self.cut.degrees - direction * TURN_DEGREES)

    def switch_side(self) -> None:
        self.cut = replace(self.cut, beyond=not self.cut.beyond)

    def split(self) -> None:
        controller, cut = self.controller, self.cut
        (unit, new), firings = cut.units, counted(int(cut.leaving.sum()), "firing")
        if cut.leaving.all() or not cut.leaving.any():
            raise MuaptError("All the points lie on one side. Move the line between them.")

        def then(job: BackgroundJob) -> None:
            done = controller.session.decomposition is not cut.points.basis
            if done and controller.scene:
                controller.scene = replace(controller.scene, partner=new, beside=True)
            controller.sync(
                f"Split {firings} from unit {unit} as unit {new}."
                if done
                else "Cancelled. Nothing was changed."
            )

        controller.start(
            "splitting", partial(controller.editor.split_unit, unit, cut.leaving), then
        )
        self.back()

    KEYS = KeyTable.of(
        "Split along a line",
        Binding("cut.do", ("enter",), calling("split"), "Split the unit as shown", "split"),
        *both_ways(
            "cut.across", ("left", "right"), lambda s, d: s.push(0, d), "Move it left/right", "move"
        ),
        *both_ways("cut.upward", ("down", "up"), lambda s, d: s.push(1, d), "Move it down/up"),
        *both_ways("cut.turn", (",", "."), "turn", "Turn it anticlockwise/clockwise", "turn"),
        *both_ways(
            "cut.way",
            ("shift+tab", "tab"),
            "step_way",
            "The previous/next way to cut: by either component, amplitude or time",
            "way",
        ),
        Binding(
            "cut.side", ("o",), calling("switch_side"), "Let the other side leave", "other side"
        ),
    )
