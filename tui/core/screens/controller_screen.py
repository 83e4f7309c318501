"""The base of every screen that shows an open session."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

from textual import events
from textual.app import ComposeResult

from ...plotting.canvas import Canvas
from ..actions import exporting, saving
from ..actions.undoing import redo, undo
from ..controller import Controller
from ..drawing.footer import footer_of
from ..drawing.prompt import draw_prompt
from ..drawing.status import HEADER, draw_notice
from ..key_names import key_of
from ..keyed_screen import NEXT_GRAPHICS, KeyedScreen
from ..keys import Binding, KeyTable, calling, key_name
from ..pane import Drawing, Pane
from ..state.state import State
from .help_screen import HelpScreen
from .palette_screen import PaletteScreen

INTERRUPT_AFTER_S = 0.2  # an esc that comes sooner was typed ahead, and waits its turn
LINES = ("header", "notice", "footer")  # stay when a pane fills the screen


class ControllerScreen(KeyedScreen):
    """It has the header, the notice and the footer, and redraws whenever the controller changes.

    A subclass gives `KEYS`, whose actions take the screen and may raise `MuaptError`, and `panes`.
    Its keys come before the common ones, and their ids begin with its name, as in `history.jump`.
    It may give `LEGEND` and `clicked`. `controller.open(screen)` shows it.
    """

    DEFAULT_CSS = """
    ControllerScreen Pane { height: 1fr; }
    ControllerScreen .put-away { display: none; }
    """
    draw_notice: Callable[[Canvas, State], None] = staticmethod(draw_notice)
    LEGEND: ClassVar[dict[str, str]] = {}  # for help: what the marks on the screen mean
    UNFILLED: ClassVar[tuple[str, ...]] = ()  # the panes that take no turn at filling the screen

    filled: str | None = None  # the id of the pane that has the screen to itself

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller = controller

    @classmethod
    def show_on(cls, controller: Controller) -> None:
        controller.open(cls(controller))

    @classmethod
    def default_keys(cls, main_keys: KeyTable[Any]) -> KeyTable[Any]:
        own = {key_name(key) for binding in cls.KEYS.bindings for key in binding.keys}
        left = {
            each.id: tuple(key for key in each.keys if key_name(key) not in own)
            for each in COMMON.bindings
        }
        return KeyTable(cls.KEYS.groups | COMMON.rebound(left).groups)

    @property
    def working(self) -> bool:
        return self.controller.job is not None or self.controller.doubt_worker.busy

    @property
    def holds_keys(self) -> bool:
        job = self.controller.job
        return self.controller.leaving or (job is not None and job.holds_keys)

    @property
    def typing(self) -> bool:
        return self.controller.state.prompt is not None

    def panes(self) -> ComposeResult:
        """Yield what lies between the header and the notice."""
        raise NotImplementedError

    def pane(self, drawing: Drawing[State]) -> Pane[State]:
        """Return a pane that draws from the controller's state."""
        return Pane(drawing, lambda: self.controller.state)

    def compose(self) -> ComposeResult:
        yield self.pane(HEADER)
        yield from self.panes()
        yield self.pane(Drawing("notice", self._draw_line))
        yield self.pane(footer_of(self.keys))

    def _draw_line(self, canvas: Canvas, state: State) -> None:
        if state.prompt:
            draw_prompt(canvas, state.prompt)
        else:
            self.draw_notice(canvas, state)

    def press(self, key: str) -> None:
        if self.controller.state.prompt:
            self.controller.type(key_name(key))
        else:
            super().press(key)

    def act(self, binding: Binding[Any], key: str) -> None:
        self.controller.press(key, lambda _: binding.run(self))

    def click(self, pane: str, column: int, row: int) -> None:
        if not self.typing:
            self.controller.press("", lambda _: self.clicked(pane, column, row))

    def redraw_now(self) -> None:
        if self.holds_keys and not self.controller.state.activity:
            self._stale = False  # a frame would only slow the job, whose end or progress brings one
        else:
            super().redraw_now()

    def interrupt(self, key: str) -> bool:
        job = self.controller.job
        if not (job and job.age_s > INTERRUPT_AFTER_S) or self.typing or not self.cancels(key):
            return False
        job.cancel()
        return True

    def cancels(self, key: str) -> bool:
        return key_name(key) in ("esc", key_of("cancel"))

    def say(self, notice: str) -> None:
        self.controller.show(notice=notice, refused=False)

    def back(self) -> None:
        """Return to the screen under this one."""
        self.app.pop_screen()

    def show_help(self) -> None:
        self.app.push_screen(HelpScreen(self.keys, self.LEGEND))

    def show_palette(self) -> None:
        self.app.push_screen(PaletteScreen(self))

    def fill_next(self) -> None:
        """Give the screen to each pane in turn, and then to all again."""
        names = [pane.id for pane in self.query(Pane) if pane.id not in (*LINES, *self.UNFILLED)]
        order: list[str | None] = [None, *names] if len(names) > 1 else [None]
        index = order.index(self.filled) if self.filled in order else -1
        self.fill(order[(index + 1) % len(order)])
        if self.filled:
            self.controller.show(notice=f"Pane {index + 1} of {len(names)} fills the screen.")

    def fill(self, name: str | None) -> None:
        self.filled = name
        kept = self.query_one(f"#{name}").ancestors_with_self if name else []
        for widget in self.query("*"):
            if widget.id not in LINES:
                widget.set_class(bool(kept) and widget not in kept, "put-away")
                # Limits override whatever size the screen gives its panes.
                columns = self.size.width if widget in kept else None
                widget.styles.min_width = widget.styles.max_width = columns
                rows = max(self.size.height - len(LINES), 0)
                widget.styles.min_height = rows if widget in kept else None

    def on_resize(self, event: events.Resize) -> None:
        if self.filled:
            self.fill(self.filled)


def on_controller(binding: Binding[Any]) -> Binding[Any]:
    """Return a binding of the controller as one of a screen."""
    return replace(binding, run=lambda screen: binding.run(screen.controller))


_COMMON: list[Binding[ControllerScreen]] = [
    on_controller(Binding("screen.undo", ("u",), undo, "Undo")),
    on_controller(Binding("screen.redo", ("U",), redo, "Redo")),
    Binding("screen.fill", ("F",), calling("fill_next"), "Fill the screen with each pane in turn"),
    on_controller(Binding("screen.export", ("W",), exporting.export, "Export")),
    on_controller(Binding("screen.save_as", ("ctrl+s",), saving.save_elsewhere, "Save elsewhere")),
    on_controller(Binding("screen.take_over", ("ctrl+t",), saving.take_over, "Take over")),
    Binding("screen.graphics", ("%",), KeyedScreen.next_graphics, NEXT_GRAPHICS),
    Binding("screen.palette", (":",), lambda s: s.show_palette(), "Find a command by its words"),
    Binding("screen.help", ("?",), lambda s: s.show_help(), "Show the keys", "help"),
    Binding("screen.back", ("q", "escape"), lambda s: s.back(), "Go back", "back"),
]
COMMON = KeyTable({"Every other screen": _COMMON})
