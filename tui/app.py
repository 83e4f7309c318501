"""The Textual app: it joins the features, and hands keys to the screen in the order typed."""

import asyncio
import atexit
import gc
import os
import shlex
import sys
from collections import deque
from contextlib import suppress
from importlib import import_module
from typing import Any, ClassVar, cast

from rich.color import ColorSystem
from textual import events
from textual.binding import BindingType
from threadpoolctl import threadpool_limits

from ..engine.readers.annotations.annotation import Annotation
from ..engine.session import Session
from .core.base_app import BaseApp
from .core.controller import Controller
from .core.jobs import wait_for_jobs
from .core.keyboard import Burst
from .core.keyed_screen import KeyedScreen
from .core.keys import KeyTable, merge_keys
from .core.pane import Pane
from .core.preferences import Preferences
from .core.terminal import ending_with_the_terminal
from .features.main.keys import HEADINGS
from .features.main.screen import MainScreen
from .features.sessions.list_screen import SessionsScreen
from .features.sessions.opening import SessionOpened
from .features.training.scoring import Scorer, with_score_key
from .plotting.glyphs import printable
from .plotting.ink import WIDE

SWITCH_INTERVAL_S = 0.0001  # drawing gives up the GIL often, and must get it back from a job soon
JOB_TIMEOUT_S = 1.0  # how long quitting waits for a cancelled job


# The folders of features/ whose keys.py adds `KEYS` to the main screen, in the order of the help.
FEATURES = (
    "main",
    "review",
    "extent",
    "editing",
    "plots",
    "compare",
    "report",
    "tracking",
    "responses",
    "recruitment",
    "history",
    "settings",
)
MAIN_KEYS: KeyTable[Controller] = merge_keys(
    HEADINGS, (import_module(f".features.{name}.keys", __package__).KEYS for name in FEATURES)
)


class TrainingScreen(MainScreen):
    """The main screen, joined with the scoring of an exercise."""

    def __init__(self, session: Session, truth: Annotation) -> None:
        super().__init__(session)
        self._truth, self.scorer = truth, Scorer(truth)

    @classmethod
    def default_keys(cls, main_keys: KeyTable[Any]) -> KeyTable[Any]:
        return with_score_key(main_keys, lambda c: cast(TrainingScreen, c.screen).scorer.show(c))

    def anew(self) -> MainScreen:
        return TrainingScreen(self.controller.session, self._truth)

    def redraw_now(self) -> None:
        super().redraw_now()
        self.scorer.show_at_end_of_scan(self.controller)


class MuaptApp(BaseApp, inherit_bindings=False):
    """Opens on the `first` screen, or else on a session's workbench or the list of sessions."""

    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = []

    def __init__(
        self,
        session: Session | None = None,
        preferences: Preferences | None = None,
        first: KeyedScreen | None = None,
    ) -> None:
        super().__init__(preferences or Preferences(), MAIN_KEYS)
        if self.preferences.palette is WIDE and self.console.color_system == "standard":
            self.console._color_system = ColorSystem.EIGHT_BIT  # TERM understates the terminal
        self.theme = "ansi-dark"
        self.session = session
        self.left: list[Session] = []  # those that were worked on before it, now closed
        self._first: KeyedScreen = first or (MainScreen(session) if session else SessionsScreen())
        self._typed_ahead: deque[events.Key | events.Paste] = deque()

    @property
    def settled(self) -> bool:
        """Whether every key has had its effect, and no job is running."""
        working = any(isinstance(s, KeyedScreen) and s.working for s in self.screen_stack)
        return not (working or self._typed_ahead)

    async def on_mount(self) -> None:
        await self.push_screen(self._first)

    async def on_session_opened(self, message: SessionOpened) -> None:
        self.session = message.session
        await self.push_screen(MainScreen(message.session))
        await self._apply_keys()

    async def on_base_app_leave_session(self, message: BaseApp.LeaveSession) -> None:
        listing = next((s for s in self.screen_stack if isinstance(s, SessionsScreen)), None)
        if not (self.session and (listing or message.to_next)):
            self.exit()
            return
        while len(self.screen_stack) > 1 and self.screen is not listing:
            await self.pop_screen()
        await asyncio.to_thread(wait_for_jobs, JOB_TIMEOUT_S)
        self.session.close()
        self.left.append(self.session)
        self.session = None
        if listing is None:
            await self.push_screen(listing := SessionsScreen())
        listing.return_from(self.left[-1].path, to_next=message.to_next)
        await self._apply_keys()

    async def on_base_app_recording_reread(self, message: BaseApp.RecordingReread) -> None:
        old = next(each for each in self.screen_stack if isinstance(each, MainScreen))
        while old in self.screen_stack:
            await self.pop_screen()
        new = old.anew()
        new.controller.selection = old.controller.selection
        await self.push_screen(new)
        new.say(message.notice)
        await self._apply_keys()

    async def on_keyed_screen_ready(self) -> None:
        await self._apply_keys()

    def on_link_free(self) -> None:
        if self.screen_stack and isinstance(self.screen, KeyedScreen):
            self.screen.send_frame()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.MouseEvent):
            self._point(event)
        elif isinstance(event, events.Paste) and not event.is_forwarded:
            self._typed_ahead.append(event)
            await self._apply_keys()
        elif not isinstance(event, events.Key) or event.is_forwarded:
            await super().on_event(event)
        elif event.key == "ctrl+c":
            self.exit()
        elif event.key == "ctrl+z" and not any(
            "ctrl+z" in k for k in self.preferences.keys.values()
        ):
            if not self.suspend_or_refuse() and isinstance(self.screen, KeyedScreen):
                self.screen.say("No shell is there to return to, so ctrl+z does nothing.")
        elif isinstance(self.screen, KeyedScreen) and self.screen.interrupt(event.key):
            self._typed_ahead.clear()
        else:
            self._typed_ahead.append(event)
            await self._apply_keys()

    @property
    def failure(self) -> Exception | None:
        """The bug that ended the app, if one did."""
        return self._exception

    def _fatal_error(self) -> None:
        """End without Textual's page of traceback. `run_workbench` raises the error again."""
        self._close_messages_no_wait()

    def _point(self, event: events.MouseEvent) -> None:
        """Pass a click or the wheel to the screen. It is dropped while typed keys are waiting."""
        screen = self.screen
        if not isinstance(screen, KeyedScreen) or screen.holds_keys or self._typed_ahead:
            return
        for pane in screen.query(Pane):
            if pane.id and pane.region.contains(event.x, event.y):
                if isinstance(event, events.MouseDown) and event.button == 1:
                    screen.click(pane.id, event.x - pane.region.x, event.y - pane.region.y)
                elif isinstance(event, events.MouseScrollDown | events.MouseScrollUp):
                    screen.scrolled(pane.id, 1 if isinstance(event, events.MouseScrollDown) else -1)
                return

    async def _apply_keys(self) -> None:
        while self._typed_ahead and self.return_code is None:
            screen, event = self.screen, self._typed_ahead[0]
            typing = screen.focused or (isinstance(screen, KeyedScreen) and screen.typing)
            if typing and isinstance(event, Burst) and event.is_line:
                self._typed_ahead[0] = events.Key("enter", "\r")  # a line that a slow link held up
                self._typed_ahead.appendleft(events.Paste(event.text[:-1]))
            elif screen.focused and isinstance(event, Burst):  # a widget handles only a `Paste`
                self._typed_ahead[0] = events.Paste(event.text)
            elif not isinstance(screen, KeyedScreen) or screen.focused:
                await super().on_event(self._typed_ahead.popleft())
            elif screen.holds_keys:
                return
            elif isinstance(event := self._typed_ahead.popleft(), events.Key):
                screen.press((event.is_printable and event.character) or event.key)
            elif screen.typing:
                for character in filter(str.isprintable, " ".join(event.text.split())):
                    screen.press(character)
            else:
                screen.say("That came all at once, like a paste, so it was not taken as keys.")


def run_workbench(
    session: Session | None, preferences: Preferences, first: KeyedScreen | None = None
) -> None:
    """Work on a session, or on one chosen from the list, until the operator quits, and close it."""
    app = MuaptApp(session, preferences, first)
    gc.freeze()  # a full collection of the libraries' objects would hold up some key
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    # The matrices of a key are small, and it would wait for the threads that shared them.
    with ending_with_the_terminal(app.release_images), threadpool_limits(1, "blas"):
        try:
            app.run(mouse=preferences.mouse)
        finally:
            if not wait_for_jobs(JOB_TIMEOUT_S):
                # Tearing the interpreter down under a running compiler can crash it.
                atexit.register(os._exit, app.return_code or 0)
            if app.session:
                app.session.close()
    sessions = [*app.left, *filter(None, [app.session])]
    for failure in filter(None, (each.backup_failure for each in sessions)):
        print(f"muapt: warning: {printable(failure)}", file=sys.stderr)
    if sessions and not (app.failure or app.return_code):
        with suppress(OSError, UnicodeError):  # the terminal may be gone
            path = printable(shlex.quote(str(sessions[-1].path)))
            print(f"Resume this session with: muapt open {path}", file=sys.stderr, flush=True)
    if app.failure:
        raise app.failure
    if app.return_code:
        raise SystemExit(app.return_code)
