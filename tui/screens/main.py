"""The workbench's main screen: where its panes lie."""

from typing import Any

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal

from ...engine.session import Session
from ..displays.candidates import CANDIDATES
from ..displays.closeup import CLOSEUP
from ..displays.intervals import INTERVALS, rows_wanted
from ..displays.signal import SIGNAL
from ..displays.templates import TEMPLATES
from ..keys import Binding, KeyTable
from ..workbench.actions.running import begin
from ..workbench.bindings import KEYS, LEGEND
from ..workbench.desk import Desk
from .desk_screen import DeskScreen


class MainScreen(DeskScreen):
    DEFAULT_CSS = """
    MainScreen #signal, MainScreen #query { height: 1fr; }
    MainScreen.many-channels #signal { height: 1.3fr; }
    MainScreen #closeup, MainScreen #templates { width: 1fr; height: 100%; }
    MainScreen #candidates { width: 35; height: 100%; }
    MainScreen.narrow #candidates { width: 24; }
    """
    LEGEND = LEGEND
    NARROW_COLUMNS = 120
    ROWS_ABOVE_INTERVALS = 12  # are kept for the other panes, with half of all further rows

    def __init__(self, session: Session) -> None:
        super().__init__(Desk(session, self))
        self.set_class(len(session.recording.emg_channels) > 1, "many-channels", update=False)

    @classmethod
    def default_keys(cls) -> KeyTable[Any]:
        return KEYS

    def panes(self) -> ComposeResult:
        yield self.pane(SIGNAL)
        with Horizontal(id="query"):
            yield from map(self.pane, (CLOSEUP, CANDIDATES, TEMPLATES))
        yield self.pane(INTERVALS)

    def on_mount(self) -> None:
        self.desk.attempt(begin)

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width < self.NARROW_COLUMNS, "narrow")
        self.desk.fit_to(event.size.width)

    def on_unmount(self) -> None:
        if self.desk.job:
            self.desk.job.cancel()

    def redraw_now(self) -> None:
        most = max((self.size.height - self.ROWS_ABOVE_INTERVALS) // 2, 3)
        for pane in self.query("#intervals"):
            pane.styles.height = rows_wanted(self.desk.state, most)
        super().redraw_now()

    def act(self, binding: Binding[Any], key: str) -> None:
        self.desk.press(key, binding.run)

    def cancels(self, key: str) -> bool:
        binding = self.keys.find(key)
        return binding is not None and binding.id == "cancel"
