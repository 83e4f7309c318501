"""A grid of terminal cells that holds dots and text."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TypeVarTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from rich.cells import cell_len
from rich.segment import Segment
from textual.strip import Strip

from .glyphs import ASCII_CELLS, ASCII_SYMBOLS, BRAILLE_CELLS, DOT_BITS, printable
from .ink import PLAIN, REVERSE, WIDE, Ink, Palette, styles_of

DOTS_ACROSS, DOTS_DOWN = 2, 4  # in one cell
_COVERED = 1  # marks the second cell of a wide character

Given = TypeVarTuple("Given")


@dataclass(frozen=True, eq=False)
class Canvas:
    """Text is placed by cell and dots by dot, both from the top left. All drawing is clipped.

    Text hides dots. A cell has one ink, that of whatever was drawn in it last.
    """

    _chars: NDArray[np.uint32]
    _dots: NDArray[np.uint8]
    _inks: NDArray[np.uint8]
    ascii_only: bool

    @classmethod
    def blank(cls, width: int, height: int, ascii_only: bool = False) -> "Canvas":
        cells = np.zeros((height, width), np.uint8)
        return cls(cells.astype(np.uint32), cells, cells.copy(), ascii_only)

    @property
    def width(self) -> int:
        return int(self._chars.shape[1])

    @property
    def height(self) -> int:
        return int(self._chars.shape[0])

    @property
    def is_blank(self) -> bool:
        return not (self._chars.any() or self._dots.any())

    def part(
        self, x: int = 0, y: int = 0, width: int | None = None, height: int | None = None
    ) -> "Canvas":
        """Return a canvas that draws on a rectangle of this one, by default up to its edges."""
        rows = slice(y, None if height is None else y + max(height, 0))
        columns = slice(x, None if width is None else x + max(width, 0))
        area = rows, columns
        return Canvas(self._chars[area], self._dots[area], self._inks[area], self.ascii_only)

    def copy(self) -> "Canvas":
        return Canvas(self._chars.copy(), self._dots.copy(), self._inks.copy(), self.ascii_only)

    def remembered(self, draw: Callable[["Canvas", *Given], None], *given: *Given) -> None:
        """Replace the contents with a drawing, which is cached by its size and arguments."""
        drawn = _drawing(self.width, self.height, self.ascii_only, draw, *given)
        self._chars[:], self._dots[:], self._inks[:] = drawn._chars, drawn._dots, drawn._inks

    def changed_rows(self, other: "Canvas") -> list[int]:
        """Return the rows that differ from those of a canvas of the same size."""
        differs = (self._chars != other._chars) | (self._dots != other._dots)
        return np.flatnonzero((differs | (self._inks != other._inks)).any(axis=1)).tolist()

    def text(self, x: int, y: int, text: str, ink: Ink = PLAIN) -> int:
        """Write text as it is, never as markup, and return the column after it."""
        codes = _cell_codes(text, self.ascii_only)
        first, last = max(x, 0), min(x + len(codes), self.width)
        if 0 <= y < self.height and first < last:
            shown = codes[first - x : last - x]
            if codes[last - x : last - x + 1] == [_COVERED]:
                shown[-1] = ord(" ")
            self._chars[y, first:last] = shown
            self._inks[y, first:last] = ink
        return x + len(codes)

    def text_right(self, x: int, y: int, text: str, ink: Ink = PLAIN) -> int:
        """Write text that ends before column `x`, and return its first column."""
        start = x - cell_len(printable(text))
        self.text(start, y, text, ink)
        return start

    def erase_word(self, x: int, y: int) -> None:
        """Erase the run of text that covers a cell."""
        if 0 <= x < self.width and 0 <= y < self.height and self._chars[y, x]:
            words = np.cumsum(self._chars[y] == 0)
            self._chars[y, words == words[x]] = 0

    def rule(self, x: int, ink: Ink, char: str = "┊") -> None:
        """Draw down a column, through the cells that are still empty."""
        if 0 <= x < self.width:
            empty = (self._chars[:, x] == 0) & (self._dots[:, x] == 0)
            self._chars[empty, x] = ord(char.translate(ASCII_SYMBOLS) if self.ascii_only else char)
            self._inks[empty, x] = ink

    def dots(self, x: ArrayLike, y: ArrayLike, ink: ArrayLike = PLAIN) -> None:
        """Set dots, with one ink or an ink each."""
        across, down = np.floor(np.asarray(x, float)), np.floor(np.asarray(y, float))
        inside = (across >= 0) & (across < self.width * DOTS_ACROSS)
        inside &= (down >= 0) & (down < self.height * DOTS_DOWN)
        columns, rows = across[inside].astype(np.intp), down[inside].astype(np.intp)
        cells = rows // DOTS_DOWN, columns // DOTS_ACROSS
        np.bitwise_or.at(self._dots, cells, DOT_BITS[rows % DOTS_DOWN, columns % DOTS_ACROSS])
        inks = np.asarray(ink, np.uint8)
        inks = inks[inside] if inks.ndim else inks
        self._inks[cells] = np.where(self._chars[cells], self._inks[cells], inks)

    def trace(self, x: ArrayLike, y: ArrayLike, ink: ArrayLike = PLAIN) -> None:
        """Draw a line through points in rising x, with one ink or an ink for each dot column.

        Each column spans the least and the greatest value in it, so no peak is lost.
        """
        across, down = np.asarray(x, float), np.asarray(y, float)
        known = np.isfinite(down)
        across, down = across[known], down[known]
        if not across.size or not self.height:
            return
        first = max(int(np.floor(across[0])), 0)
        last = min(int(np.floor(across[-1])) + 1, self.width * DOTS_ACROSS)
        if first >= last:
            return
        edges = np.arange(first, last + 1)
        at_edges = np.interp(edges, across, down)
        top, bottom = (pick(at_edges[:-1], at_edges[1:]) for pick in (np.minimum, np.maximum))
        starts = np.searchsorted(across, edges)
        filled = starts[:-1] < starts[1:]
        if filled.any():
            inner, groups = down[: starts[-1]], starts[:-1][filled]
            top[filled] = np.minimum(top[filled], np.minimum.reduceat(inner, groups))
            bottom[filled] = np.maximum(bottom[filled], np.maximum.reduceat(inner, groups))
        # A column ends half a dot short at both ends, or neighbours would double the line.
        middle = (top + bottom) / 2
        lowest = self.height * DOTS_DOWN - 1
        top = np.floor(np.minimum(top + 0.5, middle)).clip(0, lowest)
        bottom = np.floor(np.maximum(bottom - 0.5, middle)).clip(0, lowest)
        rows = np.arange(lowest + 1)[:, None]
        dot_rows, dot_columns = np.nonzero((rows >= top) & (rows <= bottom))
        inks = np.asarray(ink, np.uint8)
        self.dots(dot_columns + first, dot_rows, inks[dot_columns + first] if inks.ndim else inks)

    def strips(self, palette: Palette = WIDE) -> list[Strip]:
        """Return the rows, in as few runs of one style as they allow: each run costs bytes."""
        if not self.width:
            return [Strip([], 0)] * self.height
        cells = ASCII_CELLS if self.ascii_only else BRAILLE_CELLS
        codes = np.where(self._chars, self._chars, cells[self._dots]).astype("<u4")
        inks = self._inks_through_blanks(codes == ord(" "))
        page = codes.tobytes().decode("utf-32-le")
        strips, styles = [], styles_of(palette)
        for y, row in enumerate(inks):
            line = page[y * self.width : (y + 1) * self.width]
            cuts = [0, *(np.flatnonzero(row[1:] != row[:-1]) + 1).tolist(), self.width]
            runs = [
                Segment(line[start:stop].replace(chr(_COVERED), ""), styles[int(row[start])])
                for start, stop in pairwise(cuts)
            ]
            strips.append(Strip(runs, self.width))
        return strips

    def _inks_through_blanks(self, blank: NDArray[np.bool_]) -> NDArray[np.uint8]:
        unseen = blank & (self._inks < REVERSE)
        source = np.maximum.accumulate(np.where(unseen, 0, np.arange(self.width)), axis=1)
        inks = np.take_along_axis(self._inks, source, axis=1)
        inks[unseen & (inks >= REVERSE)] = PLAIN
        return inks


@lru_cache(maxsize=256)
def _drawing(
    width: int, height: int, ascii_only: bool, draw: Callable[..., None], *given: object
) -> Canvas:
    canvas = Canvas.blank(width, height, ascii_only)
    draw(canvas, *given)
    return canvas


@lru_cache(maxsize=1024)
def _cell_codes(text: str, ascii_only: bool) -> list[int]:
    text = printable(text)
    if ascii_only:
        text = text.translate(ASCII_SYMBOLS).encode("ascii", "replace").decode()
    return [code for char in text for code in (ord(char), _COVERED)[: cell_len(char)]]
