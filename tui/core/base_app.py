"""What panes and screens know of the app, and how its frames reach the terminal."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from rich.text import Text
from textual import events
from textual.app import App
from textual.driver import Driver
from textual.geometry import Region
from textual.message import Message

from ...engine.readers.changes import RecordingChangedError
from ..plotting.canvas import Canvas
from ..plotting.glyphs import printable
from .capabilities import ASK_CELL_SIZE, QUESTIONS
from .driver import TerminalDriver
from .graphics import Graphics
from .keyboard import Reply
from .keys import KeyTable
from .preferences import Preferences
from .tmux import Client, in_tmux, watch_clients


@dataclass
class ClientsChanged(Message):
    clients: tuple[Client, ...]


class BaseApp(App[None], inherit_bindings=False):
    """Textual sends braille and ASCII. With pixels, a `Painter` sends the whole screen."""

    class Repaint(Message):
        """Tells the screen that the terminal shows nothing of it, or shows it in another way."""

    @dataclass
    class LeaveSession(Message):
        """Asks for the list that the session was chosen from, or for the next session in it."""

        to_next: bool = False

    @dataclass
    class RecordingReread(Message):
        """Asks for a new workbench on the session, whose recording is read in another way now."""

        notice: str

    def __init__(self, preferences: Preferences, main_keys: KeyTable[Any]) -> None:
        self.preferences = preferences
        self.main_keys = main_keys  # the main screen's, gathered from all features
        self.graphics = Graphics(preferences)
        self._painter = self.graphics.new_painter()
        self._painted = False  # whether the painter drew what the terminal shows
        self._unmounted = threading.Event()
        super().__init__(TerminalDriver, ansi_color=True)

    @property
    def terminal(self) -> TerminalDriver | None:
        return self._driver if isinstance(self._driver, TerminalDriver) else None

    def must_wait(self) -> bool:
        """Return whether the link is still busy with earlier frames."""
        return self.terminal is not None and self.terminal.must_wait()

    def paint(self, canvases: Mapping[Region, Canvas] | None) -> bool:
        """Send the panes, if they fill the screen and have pixels, and return whether they do."""
        if not (self._painter and self.terminal and self._running and canvases):
            self._wipe()
            return False
        self._painted = True
        if frame := self._painter.paint(canvases):
            self._begin_update()
            self.terminal.write(frame)
            self._end_update()
            if self.graphics.replies.answers:
                self.terminal.ask_receipt()
        return True

    def release_images(self) -> str:
        """Return what frees the images that the terminal holds."""
        return self._painter.release() if self._painter else ""

    def use(self, graphics: Graphics) -> None:
        """Change what is known or chosen, and draw afresh if that bears on the pictures."""
        old, self.graphics = self.graphics, graphics
        if old.kind != graphics.kind or (self._painter and old != graphics):
            self.repaint()

    def repaint(self) -> None:
        self._wipe()
        self._painter = self.graphics.new_painter()
        if self.screen_stack:
            self.screen.post_message(self.Repaint())

    def suspend_or_refuse(self) -> bool:
        """Give the terminal back to the shell until fg, and return whether there was one."""
        stopped = self.terminal is not None and self.terminal.suspend()
        self.repaint()
        return stopped

    def action_suspend_process(self) -> None:
        self.suspend_or_refuse()

    def _build_driver(self, *arguments: Any, **options: Any) -> Driver:
        driver = super()._build_driver(*arguments, **options)
        if isinstance(driver, TerminalDriver):
            driver.bound_keys = {key for keys in self.preferences.keys.values() for key in keys}
            driver.last_words = self.release_images
        return driver

    def on_load(self) -> None:
        if in_tmux() and not self.is_headless:
            watching = lambda clients: self.post_message(ClientsChanged(clients)), self._unmounted
            threading.Thread(target=watch_clients, args=watching, daemon=True).start()

    def on_unmount(self) -> None:
        self._unmounted.set()

    def on_clients_changed(self, message: ClientsChanged) -> None:
        old, replies = self.graphics.clients, self.graphics.replies
        if old and [each.name for each in old] != [each.name for each in message.clients]:
            replies = replace(replies, foreground=None, background=None)
        self.use(replace(self.graphics, clients=message.clients, replies=replies))
        if old == message.clients and self.graphics.kind == "kitty":
            self.repaint()  # tmux may have dropped images while it was redrawing
        self.on_app_focus()

    def on_app_focus(self) -> None:
        """Ask again, since the terminal's colours may have changed meanwhile."""
        if self._painter and self.terminal:
            self.terminal.write(QUESTIONS)

    def on_reply(self, reply: Reply) -> None:
        self.use(replace(self.graphics, replies=self.graphics.replies.after(reply.sequence)))

    def on_resize(self, _: events.Resize) -> None:
        if terminal := self.terminal:
            self.use(replace(self.graphics, measured_cell=terminal.cell))
            if self._painter and not terminal.cell:  # the font's size may have changed
                terminal.write(ASK_CELL_SIZE)

    def _handle_exception(self, error: Exception) -> None:
        """End with one line if a changed recording is met where no screen expects it."""
        if isinstance(error, RecordingChangedError):
            self.exit(return_code=1, message=Text(printable(f"muapt: {error}")))
        else:
            super()._handle_exception(error)

    def _wipe(self) -> None:
        if self._painted and self._painter and self.terminal:
            self.terminal.write(self._painter.clear())
            self._painted = False
