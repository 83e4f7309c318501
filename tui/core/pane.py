"""The widget that holds a drawing. It sends the terminal only the rows that have changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from textual.geometry import Region, Size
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
        self._base = self.canvas = Canvas.blank(0, 0)
        self._strips: list[Strip] | None = None

    @property
    def text(self) -> str:
        """What the pane shows, without its colours or its pixels."""
        return "\n".join(strip.text for strip in self.canvas.strips())

    def redraw(self, size: Size | None = None) -> bool:
        """Draw, and return whether anything has changed."""
        width, height = size or self.size
        if not (width and height):  # not yet laid out, or put away
            return False
        old, form = self.canvas, cast(BaseApp, self.app).graphics.form(width, height)
        try:
            new = self._drawn(Canvas.blank(*form))
        except RecordingChangedError as error:  # samples are read as they are drawn
            new, self._needed = Canvas.blank(*form), None
            new.text(1, 0, str(error), ALERT)
        rows = range(height) if form != old.form else [] if new is old else new.changed_rows(old)
        if rows:
            self.canvas, self._strips = new, None
            # With pixels, the painter finds the changes itself.
            self.refresh(*(() if new.cell else (Region(0, row, width, 1) for row in rows)))
        return bool(rows)

    def _drawn(self, blank: Canvas) -> Canvas:
        drawing, state = self._drawing, self._state()
        needed = drawing.needs(blank, state) if drawing.needs else None
        if blank.form != self._base.form or needed is None or needed != self._needed:
            self._base, self._needed = blank, needed
            drawing.draw(blank, state)
        if not drawing.overlay:
            return self._base
        drawing.overlay(canvas := self._base.copy(), state)
        return canvas

    def on_resize(self) -> None:
        self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        """Bypass Textual's styling of each segment, which costs more than the drawing."""
        if self._strips is None:
            self._strips = self.canvas.strips(cast(BaseApp, self.app).preferences.palette)
        rows = (self._strips[y] if y < len(self._strips) else Strip([]) for y in crop.line_range)
        return [row.crop_extend(crop.x, crop.right, None) for row in rows]
