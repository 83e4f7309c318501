"""The workbench's main screen: where its panes lie."""

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal

from ...engine.session import Session
from ..displays.candidates import CANDIDATES
from ..displays.closeup import CLOSEUP
from ..displays.footer import footer_of
from ..displays.intervals import INTERVALS, rows_wanted
from ..displays.signal import SIGNAL
from ..displays.status import HEADER, NOTICE_LINE
from ..displays.templates import TEMPLATES
from ..widgets.pane import Pane
from ..workbench.actions.running import begin
from ..workbench.bindings import KEYS
from ..workbench.desk import Desk
from ..workbench.state import State
from .keyed import KeyedScreen


class MainScreen(KeyedScreen):
    DEFAULT_CSS = """
    MainScreen #signal, MainScreen #query { height: 1fr; }
    MainScreen.many-channels #signal { height: 1.3fr; }
    MainScreen #closeup, MainScreen #templates { width: 1fr; height: 100%; }
    MainScreen #candidates { width: 35; height: 100%; }
    MainScreen.narrow #candidates { width: 24; }
    """
    NARROW_COLUMNS = 120
    ROWS_ABOVE_INTERVALS = 12  # are kept for the other panes, with half of all further rows

    def __init__(self, session: Session) -> None:
        super().__init__(classes="many-channels" if len(session.recording.emg_channels) > 1 else "")
        self.desk = Desk(session, self)

    @property
    def working(self) -> bool:
        return self.desk.job is not None

    @property
    def holds_keys(self) -> bool:
        return self.desk.job is not None and self.desk.job.holds_keys

    def compose(self) -> ComposeResult:
        def state() -> State:
            return self.desk.state

        yield Pane(HEADER, state)
        yield Pane(SIGNAL, state)
        with Horizontal(id="query"):
            yield from (Pane(display, state) for display in (CLOSEUP, CANDIDATES, TEMPLATES))
        yield Pane(INTERVALS, state)
        yield Pane(NOTICE_LINE, state)
        yield Pane(footer_of(KEYS), state)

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

    def press(self, key: str) -> None:
        if binding := KEYS.find(key):
            self.desk.press(key, binding.run)

    def interrupt(self, key: str) -> bool:
        binding = KEYS.find(key)
        if not (binding and binding.id == "cancel" and self.desk.state.activity):
            return False
        self.press(key)
        return True
