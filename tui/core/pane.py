"""The widget that holds a drawing. It sends the terminal only the rows that have changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ...engine.readers.changes import RecordingChangedError
from ..plotting.canvas import Canvas
from ..plotting.ink import ALERT
from .base_app import BaseApp

Shown = TypeVar("Shown")


@dataclass(frozen=True)
class Drawing(Generic[Shown]):
    """How to draw one pane from a screen's state."""

    id: str
    draw: Callable[[Canvas, Shown], None]
    # All that `draw` reads. While this stays equal, the last drawing is used again.
    needs: Callable[[Canvas, Shown], object] | None = None
    overlay: Callable[[Canvas, Shown], None] | None = None  # what is cheap and often changes


class Pane(Widget, Generic[Shown]):
    ALLOW_SELECT = False

    def __init__(self, drawing: Drawing[Shown], state: Callable[[], Shown]) -> None:
        super().__init__(id=drawing.id)
        self._drawing = drawing
        self._state = state
        self._needed: object = None
        self._base = self._canvas = Canvas.blank(0, 0)
        self._strips: list[Strip] = []

    @property
    def text(self) -> str:
        """What the pane shows, without its colours."""
        return "\n".join(strip.text for strip in self._strips)

    def redraw(self) -> bool:
        """Draw, and return whether anything has changed."""
        width, height = self.size
        if not (width and height):  # not yet laid out, or put away
            return False
        drawing, old = self._drawing, self._canvas
        resized = (width, height) != (old.width, old.height)
        preferences = cast(BaseApp, self.app).preferences
        blank = Canvas.blank(width, height, preferences.ascii)
        try:
            state = self._state()
            needed = drawing.needs(blank, state) if drawing.needs else None
            if resized or needed is None or needed != self._needed:
                self._base, self._needed = blank, needed
                drawing.draw(blank, state)
            self._canvas = self._base.copy()
            if drawing.overlay:
                drawing.overlay(self._canvas, state)
        except RecordingChangedError as error:  # samples are read as they are drawn
            self._canvas, self._needed = Canvas.blank(width, height, preferences.ascii), None
            self._canvas.text(1, 0, str(error), ALERT)
        rows = range(height) if resized else self._canvas.changed_rows(old)
        if rows:
            self._strips = self._canvas.strips(preferences.palette)
            self.refresh(*(Region(0, row, width, 1) for row in rows))
        return bool(rows)

    def on_resize(self) -> None:
        self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Bypass Textual's styling of each segment, which costs more than the drawing."""
        rows = (self._strips[y] if y < len(self._strips) else Strip([]) for y in crop.line_range)
        return [row.crop_extend(crop.x, crop.right, None) for row in rows]
