"""The base of every screen that works on a desk."""

from typing import Any, ClassVar

from textual.app import ComposeResult

from ..displays.footer import footer_of
from ..displays.prompt import or_prompt
from ..displays.status import HEADER, NOTICE_LINE
from ..keys import Binding, KeyTable, key_name
from ..widgets.pane import Display, Pane
from ..workbench.actions import history
from ..workbench.desk import Desk
from ..workbench.state import State
from .help import HelpScreen
from .keyed import KeyedScreen


class DeskScreen(KeyedScreen):
    """It has the header, the notice and the footer, and redraws whenever the desk changes.

    A subclass gives `KEYS`, whose actions take the screen and may raise `MuaptError`, and `panes`.
    Its keys come before the common ones, and their ids begin with its name, as in `history.jump`.
    It may give `LEGEND` and `clicked`. `desk.open(screen)` shows it.
    """

    DEFAULT_CSS = "DeskScreen Pane { height: 1fr; }"
    LEGEND: ClassVar[dict[str, str]] = {}  # for help: what the marks on the screen mean

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk

    @classmethod
    def default_keys(cls) -> KeyTable[Any]:
        return KeyTable(cls.KEYS.groups | COMMON.groups)

    @property
    def working(self) -> bool:
        return self.desk.job is not None

    @property
    def holds_keys(self) -> bool:
        return self.desk.job is not None and self.desk.job.holds_keys

    def panes(self) -> ComposeResult:
        """Yield what lies between the header and the notice."""
        raise NotImplementedError

    def pane(self, display: Display[State]) -> Pane[State]:
        """Return a pane that draws from the desk's state."""
        return Pane(display, lambda: self.desk.state)

    def compose(self) -> ComposeResult:
        yield self.pane(HEADER)
        yield from self.panes()
        yield self.pane(or_prompt(NOTICE_LINE))
        yield self.pane(footer_of(self.keys))

    def press(self, key: str) -> None:
        if self.desk.state.prompt:
            self.desk.type(key_name(key))
        else:
            super().press(key)

    def act(self, binding: Binding[Any], key: str) -> None:
        self.desk.press(key, lambda _: binding.run(self))

    def click(self, pane: str, column: int, row: int) -> None:
        if not self.desk.state.prompt:
            self.desk.press("", lambda _: self.clicked(pane, column, row))

    def interrupt(self, key: str) -> bool:
        job, state = self.desk.job, self.desk.state
        if not (job and state.activity) or state.prompt or not self.cancels(key):
            return False
        job.cancel()
        return True

    def cancels(self, key: str) -> bool:
        return key_name(key) == "esc"

    def back(self) -> None:
        """Return to the screen under this one."""
        self.app.pop_screen()

    def show_help(self) -> None:
        self.app.push_screen(HelpScreen(self.keys, self.LEGEND))


_COMMON: list[Binding[DeskScreen]] = [
    Binding("screen.undo", ("u",), lambda s: history.undo(s.desk), "Undo"),
    Binding("screen.redo", ("U",), lambda s: history.redo(s.desk), "Redo"),
    Binding("screen.help", ("?",), lambda s: s.show_help(), "Show the keys", "help"),
    Binding("screen.back", ("q", "escape"), lambda s: s.back(), "Go back", "back"),
]
COMMON = KeyTable({"Every other screen": _COMMON})
