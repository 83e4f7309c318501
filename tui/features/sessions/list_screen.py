"""The list of sessions, to resume one or to open a recording by its path."""

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Input

from ....engine.model import MissingOptionError, MuaptError
from ....engine.session import by_need_of_review, default_folder, list_sessions, open_session
from ....engine.session.write_access import open_or_read_only
from ....engine.storage.lock import InUseError
from ...core.drawing.footer import footer_of
from ...core.drawing.frame import item_at, page_with
from ...core.keys import Binding, KeyTable, calling
from ...core.pane import Pane
from ...core.paths import PathSuggester
from .in_use_screen import InUseScreen
from .list_drawing import SESSIONS, SESSIONS_NOTICE, Listing
from .opening import OpeningScreen, with_recording
from .question_screen import QuestionScreen

PAGE = 10


class SessionsScreen(OpeningScreen):
    DEFAULT_CSS = """
    SessionsScreen #sessions { height: 1fr; }
    SessionsScreen #problem { height: 3; }
    SessionsScreen Input { margin: 0 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "leave_input")]

    def __init__(self) -> None:
        super().__init__()
        self._listing = Listing(default_folder(), list_sessions())
        self._input = Input(compact=True, suggester=PathSuggester(), select_on_focus=False)
        self._input.cursor_blink = False
        self.action_leave_input()

    def compose(self) -> ComposeResult:
        yield Pane(SESSIONS, lambda: self._listing)
        yield Pane(SESSIONS_NOTICE, lambda: self._listing)
        yield self._input
        yield Pane(footer_of(self.keys), lambda: None)

    def act(self, binding: Binding[Any], key: str) -> None:
        self._listing.problem = ""
        super().act(binding, key)

    def move(self, step: int) -> None:
        listing = self._listing
        listing.chosen = max(min(listing.chosen + step, len(listing.summaries) - 1), 0)

    def rank(self) -> None:
        listing = self._listing
        listing.ranked, listing.chosen = not listing.ranked, 0
        listing.summaries.sort(key=lambda summary: summary.modified, reverse=True)
        if listing.ranked:
            listing.summaries = by_need_of_review(listing.summaries)

    def clicked(self, pane: str, column: int, row: int) -> None:
        """Choose a session, or resume the one that is chosen."""
        listing, room = self._listing, self.query_one("#sessions").size.height - 2
        page = page_with(listing.chosen, len(listing.summaries), room)
        if pane == "sessions" and (index := item_at(page, row)) is not None:
            if index == listing.chosen:
                self.resume()
            listing.chosen = index

    def resume(self) -> None:
        if self._listing.summaries:
            self._open(self._listing.summaries[self._listing.chosen].path)
        else:
            self.ask_for_path()

    def ask_for_path(self) -> None:
        self._input.placeholder = "Path of a recording or a session (right completes, esc returns)"
        self.set_focus(self._input)

    def action_leave_input(self) -> None:
        self._input.placeholder = ""
        if self.focused:
            self._input.clear()
            self.set_focus(None)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if typed := event.value.strip():
            self._open(PathSuggester.path_of(typed))
        else:
            self.action_leave_input()

    def _open(self, path: Path) -> None:
        opener = partial(open_session, path)
        try:
            self.hand_over(with_recording(open_or_read_only(opener)))
        except MuaptError as error:
            if isinstance(error, MissingOptionError):
                self.action_leave_input()
                self.app.push_screen(QuestionScreen(error, opener))
            elif isinstance(error, InUseError):
                self.action_leave_input()
                self.app.push_screen(InUseScreen(error, opener))
            self._listing.problem = str(error)
            self.redraw()

    KEYS = KeyTable.of(
        "Session list",
        Binding("sessions.resume", ("enter",), resume, "Resume the session", "resume"),
        Binding("sessions.up", ("up",), lambda s: s.move(-1), "Choose the session above"),
        Binding("sessions.down", ("down",), lambda s: s.move(1), "Choose the session below"),
        Binding(
            "sessions.open",
            ("o",),
            ask_for_path,
            "Open a recording or a session by its path",
            "open a recording",
        ),
        Binding("sessions.page_up", ("pageup",), lambda s: s.move(-PAGE), "Go ten sessions up"),
        Binding("sessions.page_down", ("pagedown",), calling("move", PAGE), "Go ten sessions down"),
        Binding(
            "sessions.rank", ("r",), rank, "Rank by need of review, or again by last use", "rank"
        ),
        Binding("sessions.quit", ("q",), lambda s: s.app.exit(), "Quit", "quit"),
    )
