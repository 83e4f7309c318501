"""The screen that says who holds a session, and offers to read it or take it over."""

from collections.abc import Callable
from functools import partial

from textual.app import ComposeResult

from ....engine.model import MuaptError
from ....engine.readers import printable
from ....engine.session import Session
from ....engine.session.write_access import open_taking_over
from ....engine.storage.lock import InUseError
from ...core.drawing.footer import footer_of
from ...core.drawing.frame import draw_wrapped, framed
from ...core.keys import Binding, KeyTable
from ...core.pane import Drawing, Pane
from ...plotting.canvas import Canvas
from ...plotting.ink import ALERT, BOLD, NOTICE, PLAIN
from .opening import OpeningScreen, with_recording

CHOICES = (
    "Read-only, you see the holder's edits as they are made, and can export.",
    "If you take over, the holder is told and becomes read-only. Its saved edits are all kept, "
    "and its process is not ended. That also works if it is stuck, or its connection has dropped.",
)


class InUseScreen(OpeningScreen):
    DEFAULT_CSS = "InUseScreen #in-use { height: 1fr; }"
    KEYS = KeyTable.of(
        "A session in use",
        Binding("in_use.look", ("r",), lambda s: s.look(), "Look read-only", "read-only"),
        Binding("in_use.take", ("t",), lambda s: s.take(), "Take it over", "take over"),
        Binding("in_use.leave", ("q", "escape"), lambda s: s.leave(), "Leave it", "leave"),
    )

    def __init__(self, in_use: InUseError, opener: Callable[[], Session]) -> None:
        super().__init__()
        self._in_use, self._opener = in_use, opener
        self._problem = ""

    def compose(self) -> ComposeResult:
        yield Pane(Drawing("in-use", self._draw), lambda: None)
        yield Pane(footer_of(self.keys), lambda: None)

    def look(self) -> None:
        self._open(partial(Session.open, self._in_use.session, read_only=True))

    def take(self) -> None:
        self._open(partial(open_taking_over, self._opener))

    def _open(self, opener: Callable[[], Session]) -> None:
        try:
            self.hand_over(with_recording(opener()))
        except MuaptError as error:
            self._problem = str(error)

    def _draw(self, canvas: Canvas, _: None) -> None:
        body, y = framed(canvas, "session in use"), 1
        for text, ink in (
            (str(self._in_use.session), BOLD),
            (f"is held by {self._in_use.holder}.", NOTICE | BOLD),
            *((choice, PLAIN) for choice in CHOICES),
            (self._problem, ALERT | BOLD),
        ):
            y = draw_wrapped(body, 2, y, printable(text), ink) + 1
