"""The one layout of a text table: a label at the left, and right-aligned columns of figures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from .canvas import Canvas
from .ink import FAINT, Ink


@dataclass(frozen=True)
class Columns:
    widths: Sequence[int]  # in cells, each with the gap before it

    def line(self, cells: Iterable[str]) -> str:
        return "".join(map(str.rjust, cells, self.widths))

    def draw_heading(self, body: Canvas, label: str, names: Iterable[str]) -> int:
        """Draw the first row, flush right, and return the column where the figures start."""
        body.text(2, 0, label, FAINT)
        return body.text_right(body.width - 1, 0, self.line(names), FAINT)

    def draw_row(
        self, body: Canvas, y: int, cells: Iterable[tuple[str, Ink]], label_end: float = -inf
    ) -> None:
        """Draw figures under the heading. One that would touch the label is left out."""
        x = body.width - 1 - sum(self.widths)
        for (text, ink), width in zip(cells, self.widths, strict=True):
            cell = text.rjust(width)
            covered = x + len(cell) - len(text) <= label_end
            x = body.text(x, y, " " * len(cell) if covered else cell, ink)
