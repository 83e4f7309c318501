"""What all screens share: keys that act in order, and one redraw for a burst of them."""

from functools import cached_property
from typing import Any, ClassVar, cast

from textual import events
from textual.geometry import Region
from textual.message import Message
from textual.screen import Screen

from ..plotting.canvas import Canvas
from .base_app import BaseApp
from .graphics import PIXEL_KINDS
from .key_names import key_of
from .keys import Binding, KeyTable
from .pane import Pane

NEXT_GRAPHICS = "The next kind of graphics: pixels, braille or ASCII"


class KeyedScreen(Screen[None], inherit_bindings=False):
    """The app calls `press` for each key, unless a widget such as an input has the focus."""

    AUTO_FOCUS = ""
    DEFAULT_CSS = """
    KeyedScreen { overflow: hidden; }
    KeyedScreen #header, KeyedScreen #notice, KeyedScreen #footer { height: 1; }
    """
    KEYS: ClassVar[KeyTable[Any]] = KeyTable({})

    class Ready(Message):
        """The screen takes keys again."""

    _stale = False

    @classmethod
    def default_keys(cls, main_keys: KeyTable[Any]) -> KeyTable[Any]:
        """Return the screen's keys before rebinding. It may borrow from the main screen's."""
        return cls.KEYS

    @cached_property
    def keys(self) -> KeyTable[Any]:
        app = cast(BaseApp, self.app)
        return self.default_keys(app.main_keys).rebound(app.preferences.keys)

    @property
    def typing(self) -> bool:
        """Whether characters are text now, so that a paste can do no harm."""
        return False

    @property
    def working(self) -> bool:
        return False

    @property
    def holds_keys(self) -> bool:
        """While this is true, keys wait. Post `Ready` when it ends."""
        return False

    def press(self, key: str) -> None:
        if binding := self.keys.find(key):
            self.act(binding, key)

    def act(self, binding: Binding[Any], key: str) -> None:
        binding.run(self)
        self.redraw()

    def interrupt(self, key: str) -> bool:
        """Return whether the key was acted on at once. If so, the app drops the waiting keys."""
        return False

    def click(self, pane: str, column: int, row: int) -> None:
        self.clicked(pane, column, row)
        self.redraw()

    def clicked(self, pane: str, column: int, row: int) -> None:
        """Act on a click, which is placed from the top left of the pane with that id."""

    def scrolled(self, pane: str, direction: int) -> None:
        """Act on the wheel, which turns down (1) or up (-1)."""
        keys = self.default_keys(cast(BaseApp, self.app).main_keys)
        if binding := keys.find("down" if direction > 0 else "up"):
            self.act(binding, "")

    def leave(self) -> None:
        """Return to the screen below, or quit if there is none."""
        if isinstance(self.app.screen_stack[-2], KeyedScreen):
            self.app.pop_screen()
        else:
            self.app.exit()

    def on_screen_resume(self, _: events.ScreenResume) -> None:
        self.redraw()

    def say(self, notice: str) -> None:
        """Show a notice, if the screen has a line for one."""

    def next_graphics(self) -> None:
        app = cast(BaseApp, self.app)
        app.use(app.graphics.next_kind())
        self.say(f"Graphics: {app.graphics.kind}. {key_of('graphics')} tries the next kind.")

    def on_base_app_repaint(self) -> None:
        for pane in self.query(Pane):
            pane.redraw()
        self.refresh()

    def redraw(self) -> None:
        """Redraw once the keys that have already arrived are dealt with."""
        if not self._stale:
            self._stale = True
            self.call_later(self.redraw_now)

    def redraw_now(self) -> None:
        self._stale = False
        if changed := [pane for pane in self.query(Pane) if pane.redraw()]:
            # Textual would send them at the next tick of its own clock, up to 17 ms later.
            self._dirty_widgets.update(changed)
            self._on_timer_update()

    def send_frame(self) -> None:
        """Send what has changed. While the link is busy the changes add up, to go as one frame."""
        app = cast(BaseApp, self.app)
        if self is not app.screen or app.must_wait():
            return
        if app.paint(self._canvases() if app.graphics.kind in PIXEL_KINDS else None):
            self._dirty_widgets.clear()
            self._compositor._dirty_regions.clear()
        else:
            super()._compositor_refresh()

    _compositor_refresh = send_frame

    def _canvases(self) -> dict[Region, Canvas] | None:
        """Return each pane's canvas by its place, or None if another kind of widget shows."""
        canvases: dict[Region, Canvas] = {}
        for widget, (region, clip) in self._compositor.visible_widgets.items():
            if not isinstance(widget, Pane):
                if not widget.children:
                    return None
                continue
            shown = region.intersection(clip).intersection(self.app.size.region)
            if not shown.area or any(map(shown.overlaps, canvases)):  # as in a tiny window
                continue
            if widget.canvas.form != cast(BaseApp, self.app).graphics.form(*region.size):
                widget.redraw(region.size)
            whole, part = widget.canvas, shown.translate(-region.offset)
            canvases[shown] = whole if shown == region else whole.part(*part)
        return canvases
