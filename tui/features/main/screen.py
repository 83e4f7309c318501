"""The workbench's main screen: where its panes lie."""

from typing import Any, cast

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.session import Session
from ...core.actions.choosing import highlight
from ...core.actions.moving import by_seconds
from ...core.actions.saving import watch
from ...core.base_app import BaseApp
from ...core.controller import Controller
from ...core.drawing import signal
from ...core.drawing.closeup import CLOSEUP
from ...core.drawing.frame import item_at
from ...core.drawing.signal import SIGNAL
from ...core.drawing.tiles import tile_at
from ...core.keys import Binding, KeyTable
from ...core.screens.controller_screen import ControllerScreen
from . import intervals_drawing as intervals
from .candidates_drawing import CANDIDATES, listed_candidates
from .doubt_line import draw_notice_or_doubt
from .evidence_drawing import EVIDENCE, shown_preview
from .intervals_drawing import INTERVALS, rows_wanted
from .mouse_actions import click_time
from .run_actions import begin
from .templates_drawing import TEMPLATES, template_regions

WATCH_EVERY_S = 0.5  # for a take-over, and for a disk that cannot be written
WHEEL_SHARE = 0.2  # of the span in view, for one notch


LEGEND = {
    "3  5·8  2+": "Over the signal: the units that fire there; + updated its template",
    "?  ×": "Over the signal: the scan's query; a waveform that was skipped",
    "!": "In the signal: a note of the log book",
    "E": "On the signal's axis: a marker of the file, or an event chosen for the responses",
    "v  m": "Over the signal: the mark of a stretch; the firing that is being moved",
    "✓  ×  ~": "After a unit's number: it is accepted, rejected or mixed",
    "├─┤": "Under the signal: the interval in doubt, from one firing of its unit to the next",
    "░": "Over the signal: an excluded stretch",
    "◇": "Under the signal: when the selected unit's intervals lead one to expect it",
    "12+ doubts": "In the header: the search for more goes on; ? if it has found none yet",
    "~98% right": "In the header: the estimated accuracy of what is left to review",
    "may stop": "In the header: the remedy of every doubt that is left is to keep it as it is",
    "error": "The squared distance from the template, over the template's energy",
    "A, XN": "The waveform's part along the template (1 is best), and across it (0 is best)",
    "due": "Whether the unit's intervals lead one to expect it now",
    "ok": "Inside the acceptance region",
    "11 Hz 98%": "A unit's median firing rate, and its estimated accuracy",
    "▲ ▼": "An interval that is too long, or too short, among its neighbours",
}


class MainScreen(ControllerScreen):
    DEFAULT_CSS = """
    MainScreen #signal, MainScreen #query { height: 1fr; }
    MainScreen.many-channels #signal { height: 1.3fr; }
    MainScreen #closeup, MainScreen #templates { width: 1fr; height: 100%; }
    MainScreen #candidates { width: 35; height: 100%; }
    MainScreen #evidence, MainScreen.previewing #signal { display: none; }
    MainScreen.previewing #query, MainScreen.previewing #intervals { display: none; }
    MainScreen.previewing #evidence { display: block; }
    MainScreen.narrow #candidates { width: 24; }
    """
    LEGEND = LEGEND
    UNFILLED = (EVIDENCE.id,)
    draw_notice = staticmethod(draw_notice_or_doubt)
    NARROW_COLUMNS = 120
    ROWS_ABOVE_INTERVALS = 12  # the other panes keep this many rows, and half of the rest

    def __init__(self, session: Session) -> None:
        super().__init__(Controller(session, self))
        self.set_class(len(session.recording.emg_channels) > 1, "many-channels", update=False)

    @classmethod
    def default_keys(cls, main_keys: KeyTable[Any]) -> KeyTable[Any]:
        return main_keys

    def anew(self) -> "MainScreen":
        """Return a screen on the same session, which holds nothing worked out from the signal."""
        return MainScreen(self.controller.session)

    def panes(self) -> ComposeResult:
        yield self.pane(SIGNAL)
        with Horizontal(id="query"):
            yield from map(self.pane, (CLOSEUP, CANDIDATES, TEMPLATES))
        yield self.pane(INTERVALS)
        yield self.pane(EVIDENCE)

    def on_mount(self) -> None:
        self.controller.use_palette(cast(BaseApp, self.app).preferences.palette)
        self.controller.attempt(begin)
        self.controller.attempt(watch)
        self.set_interval(WATCH_EVERY_S, lambda: self.controller.attempt(watch))

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width < self.NARROW_COLUMNS, "narrow")
        self.controller.attempt(lambda controller: controller.fit_to(event.size.width))

    def on_unmount(self) -> None:
        self.controller.doubt_worker.stop()
        for job in filter(None, (self.controller.job, self.controller.check)):
            job.cancel()

    def redraw_now(self) -> None:
        most = max((self.size.height - self.ROWS_ABOVE_INTERVALS) // 2, 3)
        for pane in self.query("#intervals"):
            # A guided scan adds units as it goes, and the close-up must not move meanwhile.
            state, steady = self.controller.state, most - most // 4
            pane.styles.height = steady if state.guided else rows_wanted(state, most)
        if not self.holds_keys:
            previewing = shown_preview(self.controller.state) and not self.filled
            self.set_class(bool(previewing), "previewing")
        super().redraw_now()

    def act(self, binding: Binding[Any], key: str) -> None:
        if binding.id == "cancel" and self.filled and not self.working:
            self.fill(None)
        self.controller.press(key, binding.run)

    def clicked(self, pane: str, column: int, row: int) -> None:
        controller, state = self.controller, self.controller.state
        size, whole_s = self.query_one(f"#{pane}").size, (0.0, state.recording.duration_s)
        if pane in ("signal", "intervals"):
            range_s = state.visible.range_s if pane == "signal" else whole_s
            gutter = signal.GUTTER if pane == "signal" else intervals.GUTTER
            click_time(controller, range_s, column - gutter, size.width - gutter)
        elif pane == "candidates":
            if candidate := item_at(listed_candidates(state, size.height), row):
                highlight(controller, candidate)
        elif pane == "templates":
            unit = tile_at(template_regions(state, *size), column, row)
            if unit and (candidate := state.query.candidate_of(unit)):
                highlight(controller, candidate)

    def scrolled(self, pane: str, direction: int) -> None:
        if self.typing:
            return
        if pane in ("signal", "intervals", "closeup"):
            span_s = self.controller.state.visible.span_s
            step_s = 1.0 if pane == "intervals" else WHEEL_SHARE * span_s
            self.controller.press("", lambda controller: by_seconds(controller, direction * step_s))
        else:
            super().scrolled(pane, direction)

    def cancels(self, key: str) -> bool:
        binding = self.keys.find(key)
        return binding is not None and binding.id == "cancel"
