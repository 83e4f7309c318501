"""A grid of terminal cells that holds text, and marks in braille, ASCII or pixels."""

import math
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

from . import pixels
from .cells import Cells, any_in_cell
from .glyphs import ASCII_CELLS, ASCII_SYMBOLS, BRAILLE_CELLS, COVERED, DOT_BITS, printable
from .ink import BOLD, PLAIN, REVERSE, WIDE, Ink, Palette, styles_of

DOTS_ACROSS, DOTS_DOWN = 2, 4  # in one cell
LINE_SHARE = 1 / 16  # a line's thickness in pixels, as a share of a cell's height
BOLD_LINE = 1.7  # times as thick
DOT_SHARE = 1 / 14  # a dot's radius
DASH_PIXELS = 3

Given = TypeVarTuple("Given")


@dataclass(frozen=True, eq=False)
class Canvas:
    """Text is placed by cell and marks by dot, both from the top left. All drawing is clipped.

    Text hides marks. With pixels, a mark may lie between dots, and keeps its own ink. Without, a
    cell has one ink, that of whatever was drawn in it last.
    """

    _chars: NDArray[np.uint32]
    _dots: NDArray[np.uint8]  # a byte for each pixel, or else a bit for each dot
    _inks: NDArray[np.uint8]
    ascii_only: bool
    cell: tuple[int, int] | None  # its width and height in pixels, if there are pixels

    @classmethod
    def blank(
        cls, width: int, height: int, ascii_only: bool = False, cell: tuple[int, int] | None = None
    ) -> "Canvas":
        inks, (across, down) = np.zeros((height, width), np.uint8), cell or (1, 1)
        dots = np.zeros((height * down, width * across), np.uint8)
        return cls(inks.astype(np.uint32), dots, inks, ascii_only, cell)

    @property
    def width(self) -> int:
        return int(self._chars.shape[1])

    @property
    def height(self) -> int:
        return int(self._chars.shape[0])

    @property
    def form(self) -> tuple[int, int, bool, tuple[int, int] | None]:
        """The arguments of `blank` that make a canvas like this one."""
        return self.width, self.height, self.ascii_only, self.cell

    @property
    def steps(self) -> int:
        """The number of places across that can be told apart: pixels, or else dots."""
        return self.width * (self.cell[0] if self.cell else DOTS_ACROSS)

    @property
    def is_blank(self) -> bool:
        return not (self._chars.any() or self._dots.any())

    def part(
        self, x: int = 0, y: int = 0, width: int | None = None, height: int | None = None
    ) -> "Canvas":
        """Return a canvas that draws on a rectangle of this one, by default up to its edges."""
        all_rows, all_columns = self._chars.shape
        rows = slice(y, None if height is None else y + max(height, 0)).indices(all_rows)
        columns = slice(x, None if width is None else x + max(width, 0)).indices(all_columns)
        area, (across, down) = (slice(*rows), slice(*columns)), self.cell or (1, 1)
        dots = self._dots[
            rows[0] * down : rows[1] * down, columns[0] * across : columns[1] * across
        ]
        return Canvas(self._chars[area], dots, self._inks[area], self.ascii_only, self.cell)

    def copy(self) -> "Canvas":
        arrays = self._chars.copy(), self._dots.copy(), self._inks.copy()
        return Canvas(*arrays, self.ascii_only, self.cell)

    def remembered(self, draw: Callable[["Canvas", *Given], None], *given: *Given) -> None:
        """Replace the contents with a drawing, which is cached by its size and arguments."""
        drawn = _drawing(self.form, draw, *given)
        self._chars[:], self._dots[:], self._inks[:] = drawn._chars, drawn._dots, drawn._inks

    def changed_rows(self, other: "Canvas") -> list[int]:
        """Return the rows that differ from those of a canvas of the same size."""
        marks = (self._dots != other._dots).reshape(self.height, -1).any(axis=1)
        text = ((self._chars != other._chars) | (self._inks != other._inks)).any(axis=1)
        return np.flatnonzero(marks | text).tolist()

    def text(self, x: int, y: int, text: str, ink: Ink = PLAIN) -> int:
        """Write text as it is, never as markup, and return the column after it."""
        codes = _cell_codes(text, self.ascii_only)
        first, last = max(x, 0), min(x + len(codes), self.width)
        if 0 <= y < self.height and first < last:
            shown = codes[first - x : last - x]
            if codes[last - x : last - x + 1] == [COVERED]:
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

    def rule(self, x: float, ink: Ink, char: str = "┊") -> None:
        """Draw down a column, where it is still empty. Dashes in pixels may lie anywhere in it."""
        if not 0 <= x < self.width:
            return
        if self.cell and char == "┊":
            across = int((x + 0.5 * isinstance(x, int)) * self.cell[0])
            line = self._dots[:, across : across + max(round(self._thickness(ink)), 1)]
            dashes = np.arange(len(line))[:, None] // DASH_PIXELS % 2 == 0
            line[dashes & (line == 0)] = pixels.solid(ink)
            return
        column = self.part(int(x), 0, 1)
        empty = (column._chars == 0) & ~any_in_cell(column._dots, self.cell or (1, 1))
        column._chars[empty] = ord(char.translate(ASCII_SYMBOLS) if self.ascii_only else char)
        column._inks[empty] = ink

    def ticks(self, x: ArrayLike, share: float, ink: Ink) -> None:
        """Draw an upright stroke at each x, from the top down a share of the height."""
        steps = np.floor(self._in_pixels(x, 0)[0])
        steps = np.unique(steps[(steps >= 0) & (steps < self.steps)]).astype(np.intp)
        if self.cell:
            for offset in range(max(round(self._thickness(ink)), 1)):
                columns = np.minimum(steps + offset, self.steps - 1)
                self._dots[: round(share * len(self._dots)), columns] = pixels.solid(ink)
        else:
            down = np.arange(round(share * self.height * DOTS_DOWN))
            self.dots(np.repeat(steps, down.size), np.tile(down, steps.size), ink)

    def bars(self, shares: ArrayLike, ink: Ink) -> None:
        """Fill a share of each column's pixels, from the foot. The least share still shows."""
        across, rows = self.steps // max(self.width, 1), len(self._dots)
        for column, share in enumerate(np.asarray(shares).tolist()):
            bar = self._dots[rows - math.ceil(share * rows) :, column * across :]
            bar[:, : across - 1] = pixels.solid(ink)

    def dots(self, x: ArrayLike, y: ArrayLike, ink: ArrayLike = PLAIN) -> None:
        """Set dots, with one ink or an ink each."""
        if self.cell:
            radius = self.cell[1] * DOT_SHARE
            pixels.draw_dots(self._dots, *self._in_pixels(x, y), ink, radius)
            return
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
        if not (known := np.isfinite(down)).all():
            across, down = across[known], down[known]
        if not across.size or not self.height:
            return
        if self.cell:
            thickness = self._thickness(
                ink if isinstance(ink, int) else int(np.max(ink, initial=0))
            )
            pixels.draw_line(self._dots, *self._in_pixels(across, down), ink, thickness)
            return
        first = max(int(np.floor(across[0])), 0)
        last = min(int(np.floor(across[-1])) + 1, self.width * DOTS_ACROSS)
        if first >= last:
            return
        top, bottom = pixels.column_spans(across, down, first, last)
        # A column ends half a dot short at both ends, or neighbours would double the line.
        middle = (top + bottom) / 2
        lowest = self.height * DOTS_DOWN - 1
        top = np.floor(np.minimum(top + 0.5, middle)).clip(0, lowest)
        bottom = np.floor(np.maximum(bottom - 0.5, middle)).clip(0, lowest)
        rows = np.arange(lowest + 1)[:, None]
        dot_rows, dot_columns = np.nonzero((rows >= top) & (rows <= bottom))
        inks = np.asarray(ink, np.uint8)
        self.dots(dot_columns + first, dot_rows, inks[dot_columns + first] if inks.ndim else inks)

    def cells(self) -> Cells:
        """Return the text and the pixels that show. The canvas must have pixels."""
        assert self.cell
        (across, down), free = self.cell, self._chars == 0
        strips = self._dots.reshape(self.height, down, self.steps)
        shown = (strips * np.repeat(free, across, axis=1)[:, None]).reshape(self._dots.shape)
        return Cells(self._chars, np.where(free, PLAIN, self._inks), shown, self.cell)

    def strips(self, palette: Palette = WIDE) -> list[Strip]:
        """Return the rows, in as few runs of one style as they allow: each run costs bytes.

        Pixels are left out: a `Painter` sends those.
        """
        if not self.width:
            return [Strip([], 0)] * self.height
        cells = ASCII_CELLS if self.ascii_only else BRAILLE_CELLS
        codes = np.where(self._chars, self._chars, ord(" ") if self.cell else cells[self._dots])
        codes = codes.astype("<u4")
        inks = self._inks_through_blanks(codes == ord(" "))
        page = codes.tobytes().decode("utf-32-le")
        strips, styles = [], styles_of(palette)
        for y, row in enumerate(inks):
            line = page[y * self.width : (y + 1) * self.width]
            cuts = [0, *(np.flatnonzero(row[1:] != row[:-1]) + 1).tolist(), self.width]
            runs = [
                Segment(line[start:stop].replace(chr(COVERED), ""), styles[int(row[start])])
                for start, stop in pairwise(cuts)
            ]
            strips.append(Strip(runs, self.width))
        return strips

    def _in_pixels(self, x: ArrayLike, y: ArrayLike) -> tuple[pixels.Floats, pixels.Floats]:
        across, down = self.cell or (DOTS_ACROSS, DOTS_DOWN)
        scales = across / DOTS_ACROSS, down / DOTS_DOWN
        return np.asarray(x, float) * scales[0], np.asarray(y, float) * scales[1]

    def _thickness(self, ink: Ink) -> float:
        plain = max(self.cell[1] * LINE_SHARE, 1) if self.cell else 1
        return plain * BOLD_LINE if ink & BOLD else plain

    def _inks_through_blanks(self, blank: NDArray[np.bool_]) -> NDArray[np.uint8]:
        unseen = blank & (self._inks < REVERSE)
        source = np.maximum.accumulate(np.where(unseen, 0, np.arange(self.width)), axis=1)
        inks = np.take_along_axis(self._inks, source, axis=1)
        inks[unseen & (inks >= REVERSE)] = PLAIN
        return inks


@lru_cache(maxsize=256)
def _drawing(
    form: tuple[int, int, bool, tuple[int, int] | None], draw: Callable[..., None], *given: object
) -> Canvas:
    canvas = Canvas.blank(*form)
    draw(canvas, *given)
    return canvas


@lru_cache(maxsize=1024)
def _cell_codes(text: str, ascii_only: bool) -> list[int]:
    text = printable(text)
    if ascii_only:
        text = text.translate(ASCII_SYMBOLS).encode("ascii", "replace").decode()
    return [code for char in text for code in (ord(char), COVERED)[: cell_len(char)]]
