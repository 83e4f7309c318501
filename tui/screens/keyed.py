"""What all screens share: keys that act in order, and one redraw for a burst of them."""

from textual.message import Message
from textual.screen import Screen

from ..widgets.pane import Pane


class KeyedScreen(Screen[None], inherit_bindings=False):
    """The app calls `press` for each key, unless a widget such as an input has the focus."""

    AUTO_FOCUS = ""
    DEFAULT_CSS = """
    KeyedScreen { overflow: hidden; }
    KeyedScreen #header, KeyedScreen #notice, KeyedScreen #footer { height: 1; }
    """

    class Ready(Message):
        """The screen takes keys again."""

    _stale = False

    @property
    def working(self) -> bool:
        return False

    @property
    def holds_keys(self) -> bool:
        """While this is true, keys wait. Post `Ready` when it ends."""
        return False

    def press(self, key: str) -> None:
        raise NotImplementedError

    def interrupt(self, key: str) -> bool:
        """Act on a key ahead of those that wait, which drops them, or return False."""
        return False

    def redraw(self) -> None:
        """Redraw once the keys that have already arrived are dealt with."""
        if not self._stale:
            self._stale = True
            self.call_later(self.redraw_now)

    def redraw_now(self) -> None:
        self._stale = False
        for pane in self.query(Pane):
            pane.redraw()
