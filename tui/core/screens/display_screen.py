"""What the full-screen displays share: one scene, the keys between them, and the way back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

from textual.app import ComposeResult

from ....engine.model import MuaptError
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, unit_ink
from ..actions.choosing import typed_unit
from ..actions.moving import ask_for_time
from ..actions.viewing import zoom_amplitude
from ..controller import Controller
from ..drawing.scene_drawing import Hit, SceneDrawing
from ..key_names import key_of
from ..keys import Binding, KeyTable, both_ways, key_name
from ..pane import Drawing, Pane
from ..state.scene import Scene, no_unit
from .controller_screen import COMMON, ControllerScreen, on_controller


def stepped(value: float, steps: Sequence[float], direction: int) -> float:
    """Return the next smaller (1) or larger (-1) of the rising steps, or refuse at their end."""
    further = [step for step in steps[::-direction] if (value - step) * direction > 1e-9]
    if not further:
        raise MuaptError(f"It zooms no further {'in' if direction > 0 else 'out'}.")
    return further[0]


class DisplayBinding(Binding[Controller]):
    """A key that opens a full-screen display. It works on every other display too."""


class DisplayScreen(ControllerScreen):
    """A subclass gives `DRAWINGS` and `KEYS`, and its feature lists its `key` in keys.py.

    Enter leaves the cursor where it is, and going back restores it.
    """

    DEFAULT_CSS = "DisplayScreen #readout { height: 1; }"
    DRAWINGS: ClassVar[tuple[SceneDrawing, ...]]  # from the top down

    @classmethod
    def key(cls, name: str, key: str, help_: str) -> DisplayBinding:
        """Return the binding that opens this display, for a feature's `KEYS`."""
        return DisplayBinding(f"show_{name}", (key,), cls.show_on, help_)

    @classmethod
    def default_keys(cls, main_keys: KeyTable[Any]) -> KeyTable[Any]:
        openers = [each for each in main_keys.bindings if isinstance(each, DisplayBinding)]
        others = list(map(on_controller, openers))
        return KeyTable(cls.KEYS.groups | {"Displays": others} | COMMON.groups)

    @classmethod
    def show_on(cls, controller: Controller) -> None:
        app, state = controller.screen.app, controller.state
        shown = app.screen
        if not isinstance(shown, DisplayScreen):
            scene = controller.scene or Scene(state)
            unit = next(iter(state.units_in_focus), scene.unit)
            controller.scene = replace(scene, origin_s=state.place.time_s, unit=unit)
        screen = shown if isinstance(shown, cls) else cls(controller)
        if screen is not shown:
            if isinstance(shown, DisplayScreen):
                app.pop_screen()
            controller.open(screen)
        screen.prepare()

    @property
    def scene(self) -> Scene:
        controller, state = self.controller, self.controller.state
        controller.scene = (controller.scene or Scene(state)).following(state)
        return controller.scene

    def change(self, **changes: Any) -> None:
        """Change fields of the scene."""
        before = self.scene
        self.controller.scene = replace(before, **changes)
        if any(getattr(before, name) != value for name, value in changes.items()):
            self.redraw()  # only then, or a drawing that sets a field would never come to rest

    def scene_pane(self, drawing: Drawing[Scene]) -> Pane[Scene]:
        return Pane(drawing, lambda: self.scene)

    def panes(self) -> ComposeResult:
        yield from self.plots()
        yield self.scene_pane(Drawing("readout", self._draw_readout))

    def plots(self) -> ComposeResult:
        yield from map(self.scene_pane, self.DRAWINGS)

    def canvas(self, pane: str = "view") -> Canvas:
        """Return a blank canvas of a pane's size. Keys typed ahead may come before it has one."""
        width, height = self.app.size
        sizes = (each.size for each in self.query(f"#{pane}") if each.size.area)
        return Canvas.blank(*next(sizes, (width, max(height - 4, 1))))

    def prepare(self) -> None:
        """Start any long work that the display now needs. It is called after every key."""

    def readout(self) -> str:
        """Return the figures at the cursor, for the selected unit."""
        scene = self.scene
        if (firing := scene.firing) is None:
            return "no firing"
        train = scene.train
        text = f"firing {firing + 1} of {train.time_s.size} at {train.time_s[firing]:.4f} s"
        if not firing:
            return text
        interval_ms, usual_ms = (
            1000 * each[firing - 1] for each in (train.intervals_s, train.usual_s)
        )
        return f"{text}, IPI {interval_ms:.1f} ms, usual {usual_ms:.0f} ms"

    def press(self, key: str) -> None:
        if self.typing or self.keys.find(key):
            super().press(key)
            return
        words = f"{key_name(key)} does nothing here. {key_of('help')} shows the keys."
        if self.controller.screen.keys.find(key):
            words = f"{key_name(key)} does nothing here. It works on the signal, "
            words += f"where {key_of('display.signal')} goes."
        self.controller.show(notice=words, refused=True)

    def act(self, binding: Binding[Any], key: str) -> None:
        super().act(binding, key)
        if self.app.screen is self:
            self.controller.attempt(lambda _: self.prepare())

    def hit(self, pane: str, column: int, row: int) -> Hit | None:
        """Return the time and the unit under a cell of a pane, or None."""
        drawing = next((each for each in self.DRAWINGS if each.id == pane), None)
        return drawing.hit(self.canvas(pane), self.scene, column, row) if drawing else None

    def clicked(self, pane: str, column: int, row: int) -> None:
        if hit := self.hit(pane, column, row):
            self.change(unit=hit.unit)
            self.controller.move_to(hit.time_s)
            self.to_signal()

    def landing_s(self) -> float:
        """Return where enter goes to: by default the selected unit's nearest firing."""
        scene = self.scene
        return scene.time_s if scene.firing is None else float(scene.train.time_s[scene.firing])

    def to_signal(self) -> None:
        controller, unit = self.controller, self.scene.unit
        controller.move_to(self.landing_s())
        if unit in controller.state.query.firings.unit:
            controller.change_place(unit=unit)
            if unit not in controller.state.units_in_focus:
                controller.show(highlighted=controller.state.query.candidate_of(unit))
        super().back()

    def back(self) -> None:
        if self.scene.time_s != self.scene.origin_s:
            self.controller.move_to(self.scene.origin_s)
        super().back()

    def zoom_amplitude(self, direction: int) -> None:
        zoom_amplitude(self.controller, direction)

    def step_unit(self, direction: int) -> None:
        scene = self.scene
        if not scene.units:
            raise MuaptError(no_unit())
        self.change(
            unit=scene.units[(scene.units.index(scene.unit) + direction) % len(scene.units)]
        )

    def to_firing(self, index: int) -> None:
        """Go to a firing of the selected unit, or to its first or last if there is no such one."""
        times_s = self.scene.train.time_s
        if not times_s.size:
            raise MuaptError(
                f"Unit {self.scene.unit} has no firing." if self.scene.unit else no_unit()
            )
        self.controller.move_to(float(times_s[min(max(index, 0), times_s.size - 1)]))

    def step_firing(self, direction: int) -> None:
        scene = self.scene
        later = scene.train.time_s.searchsorted(scene.time_s, "right" if direction > 0 else "left")
        self.to_firing(int(later) - (direction < 0))

    def _draw_readout(self, canvas: Canvas, scene: Scene) -> None:
        """Draw the figures at the cursor and, if there is room, the keys of the other displays."""
        x = 0
        if scene.unit:
            x = canvas.text(1, 0, f"unit {scene.unit}", unit_ink(scene.unit) | BOLD)
            x = canvas.text(x + 2, 0, self.readout())
        keys = [key for each in self.keys.groups["Displays"] for key in each.key_names[:1]]
        if x + len(hint := f"   displays: {' '.join(keys)}") < canvas.width:
            canvas.text_right(canvas.width - 1, 0, hint, FAINT)


TO_SIGNAL: Binding[DisplayScreen] = Binding(
    "display.signal",
    ("enter",),
    lambda s: s.to_signal(),
    "Go to the signal at the cursor",
    "signal",
)
AMPLITUDE: list[Binding[DisplayScreen]] = [
    Binding("display.taller", ("shift+up",), lambda s: s.zoom_amplitude(1), "A taller signal"),
    Binding("display.lower", ("shift+down",), lambda s: s.zoom_amplitude(-1), "A lower signal"),
]
EVERY_DISPLAY = KeyTable.of(
    "In a display",
    TO_SIGNAL,
    *both_ways("display.unit", ("up", "down"), "step_unit", "Previous/Next unit", "unit"),
    Binding(
        "display.number",
        tuple("0123456789"),
        lambda s: s.change(unit=typed_unit(s.controller)),
        "Select a unit by its number",
    ),
    *both_ways("display.firing", ("[", "]"), "step_firing", "The unit's previous/next firing"),
    *both_ways("display.zoom", ("-", "+"), "zoom", "Zoom out/in in time", "zoom"),
    on_controller(Binding("display.go_to", ("G",), ask_for_time, "Go to a time")),
    Binding(
        "display.start", ("home",), lambda s: s.controller.move_to(0.0), "The start of the record"
    ),
    Binding(
        "display.end",
        ("end",),
        lambda s: s.controller.move_to(s.controller.state.recording.duration_s),
        "The end of the record",
    ),
)
