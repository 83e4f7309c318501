"""The list of sessions, to resume one or to open a recording by its path."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widgets import Input

from ....engine.model import MissingOptionError, MuaptError, Progress
from ....engine.session import (
    Session,
    awaits_review,
    by_need_of_review,
    default_folder,
    list_sessions,
    open_session,
)
from ....engine.session.study import FINISHED, count_doubts, mark_session
from ....engine.session.write_access import open_or_read_only
from ....engine.storage.lock import InUseError
from ...core.drawing.footer import footer_of
from ...core.drawing.frame import item_at, page_with
from ...core.jobs import BackgroundJob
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
        self._noting = False  # the line that is typed is a note, not a path
        self._counter: BackgroundJob | None = None
        if awaits_review(self._listing.summaries):
            self.rank()  # as the batch that made them did
        self._input = Input(compact=True, suggester=PathSuggester(), select_on_focus=False)
        self._input.cursor_blink = False
        self.action_leave_input()

    def compose(self) -> ComposeResult:
        yield Pane(SESSIONS, lambda: self._listing)
        yield Pane(SESSIONS_NOTICE, lambda: self._listing)
        yield self._input
        yield Pane(footer_of(self.keys), lambda: None)

    def on_mount(self) -> None:
        self._count_doubts()

    def on_unmount(self) -> None:
        self._stop_counting()

    def hand_over(self, session: Session) -> None:
        self._stop_counting()
        super().hand_over(session)

    def return_from(self, path: Path, *, to_next: bool) -> None:
        """Show the list as it was, after a session. `to_next` opens the next that is unfinished."""
        listing, fresh = self._listing, {each.path: each for each in list_sessions()}
        known = [
            replace(new, doubts=old.doubts)
            if new.doubts is None and new.modified == old.modified
            else new
            for old in listing.summaries
            if (new := fresh.pop(old.path, None))
        ]
        listing.summaries, listing.problem, self._opened = [*fresh.values(), *known], "", False
        paths = [each.path for each in listing.summaries]
        listing.chosen = paths.index(path) if path in paths else 0
        self._input.clear()
        self.action_leave_input()
        for step in range(path in paths, len(paths)) if to_next else ():
            summary = listing.summaries[index := (listing.chosen + step) % len(paths)]
            if summary.state not in FINISHED and not summary.problem:
                listing.chosen = index
                self.resume()
                break
        else:
            listing.problem = "Every other session is done or rejected." if to_next else ""
        if not self._opened:
            self._count_doubts()
        self.redraw()

    def mark(self, verdict: str) -> None:
        """Give the chosen session a verdict, or take it back if it has it."""
        if summaries := self._listing.summaries:
            self._store(verdict="" if summaries[self._listing.chosen].state == verdict else verdict)

    def ask_for_note(self) -> None:
        if summaries := self._listing.summaries:
            self._noting, self._input.suggester = True, None
            self._input.placeholder = "A note on this session (enter keeps it, esc returns)"
            self._input.value = summaries[self._listing.chosen].note
            self._input.cursor_position = len(self._input.value)
            self.set_focus(self._input)

    def _store(self, verdict: str | None = None, note: str | None = None) -> None:
        listing = self._listing
        old = listing.summaries[listing.chosen]
        try:
            new = mark_session(old.path, verdict, note)
            listing.summaries[listing.chosen] = replace(new, doubts=old.doubts)
        except MuaptError as error:
            listing.problem = str(error)
        self.redraw()

    def _count_doubts(self) -> None:
        """Count, in the background and from the top, the doubts that no session has stored."""
        waiting = [s.path for s in self._listing.summaries if s.doubts is None and not s.problem]

        def work(progress: Progress) -> None:
            for path in waiting:
                progress(0, "")
                # One whose recording is away keeps its "?".
                with suppress(MuaptError), Session.open(path, read_only=True) as session:
                    self.call_later(self._counted, path, count_doubts(session, progress))

        self._stop_counting()
        self._counter = BackgroundJob("", work)

    def _counted(self, path: Path, count: int) -> None:
        summaries = self._listing.summaries
        summaries[:] = [replace(s, doubts=count) if s.path == path else s for s in summaries]
        self.redraw()

    def _stop_counting(self) -> None:
        if self._counter:
            self._counter.cancel()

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
        self._input.placeholder, self._noting = "", False
        self._input.suggester = PathSuggester()
        if self.focused:
            self._input.clear()
            self.set_focus(None)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if self._noting:
            self._store(note=event.value)
            self.action_leave_input()
        elif typed := event.value.strip():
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
            "open",
        ),
        Binding("sessions.page_up", ("pageup",), lambda s: s.move(-PAGE), "Go ten sessions up"),
        Binding("sessions.page_down", ("pagedown",), calling("move", PAGE), "Go ten sessions down"),
        Binding(
            "sessions.rank", ("r",), rank, "Rank by need of review, or again by last use", "rank"
        ),
        Binding("sessions.done", ("d",), calling("mark", "done"), "Mark it done, or not", "done"),
        Binding(
            "sessions.reject", ("x",), calling("mark", "rejected"), "Reject it, or not", "reject"
        ),
        Binding("sessions.note", ("n",), ask_for_note, "Write a note on it", "note"),
        Binding("sessions.quit", ("q",), lambda s: s.app.exit(), "Quit", "quit"),
    )
