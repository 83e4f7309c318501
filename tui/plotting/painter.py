"""Bringing a terminal's screen up to date with canvases that hold pixels.

Only what has changed is sent: text as text, and pixels as small images around the changed cells.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray
from rich.color import Color
from textual.geometry import Offset, Region

from . import kitty
from .canvas import Canvas
from .cells import Cells
from .ink import BOLD, REVERSE, Palette
from .pixels import LEVEL_BITS, LEVELS
from .sixel import MAX_PIXELS, encode_sixel

Rgb = tuple[int, int, int]

CLEAR = "\x1b[0m\x1b[2J"
# Without wrapping, tmux keeps a sixel under new text, and spoils a placeholder in the last column.
WRAP_ON, WRAP_OFF = "\x1b[?7h", "\x1b[?7l"
MIDDLE_GREY = 140, 140, 140  # shows on black and on white, if the terminal does not tell its colour
JOINED_COLUMNS = 4  # changes that lie this close share an image
FULL_ROW = 0.25  # the share of its cells
MAX_PATCHES = 12  # in a pane; kitty's numbers are few, and each image has a cost
_SKIPPED, _PICTURE = -1, 256  # a cell's kind is an ink, or this plus an image's number


class Painter:
    """It remembers what the screen shows. A subclass sends the images."""

    def __init__(self, palette: Palette, foreground: Rgb | None) -> None:
        self._palette = palette
        self._shown: dict[Region, tuple[Canvas, Cells]] = {}
        self._colours = np.zeros((256, 4), np.uint8)  # RGBA, by a pixel's value
        for colour, number in enumerate(palette):
            rgb = foreground or MIDDLE_GREY
            if number is not None:
                rgb = Color.from_ansi(number).get_truecolor()
            for level in range(1, LEVELS + 1):
                self._colours[colour << LEVEL_BITS | level] = (*rgb, 255 * level // LEVELS)

    def paint(self, canvases: Mapping[Region, Canvas]) -> str:
        """Return what makes the screen show these canvases, and nothing else."""
        sent = [self.clear()] if canvases.keys() != self._shown.keys() else []
        for region, canvas in canvases.items():
            if region not in self._shown:
                self._shown[region] = (blank := Canvas.blank(*canvas.form)), blank.cells()
            old, old_cells = self._shown[region]
            if canvas is not old:
                self._shown[region] = canvas, (cells := canvas.cells())
                sent += self._changes(region.offset, cells, old_cells)
        return f"{WRAP_ON}{''.join(sent)}{WRAP_OFF}" if sent else ""

    def clear(self) -> str:
        """Return what empties the screen, and frees the terminal's images."""
        self._shown = {}
        return self.release() + CLEAR

    def release(self) -> str:
        """Return what frees the images that the terminal keeps apart from its screen."""
        return ""

    def _changes(self, at: Offset, new: Cells, old: Cells) -> Iterator[str]:
        raise NotImplementedError

    def _write(
        self,
        at: Offset,
        cells: Cells,
        chosen: NDArray[np.bool_],
        images: NDArray[np.uint8] | int = 0,
        picture: Callable[[int, int, int], str] = lambda *_: "",
    ) -> Iterator[str]:
        """Yield chosen cells as text, or by `picture(row, column, count)` if they have an image."""
        if not chosen.any():
            return
        kinds = np.where(images, np.add(images, _PICTURE, dtype=int), cells.inks)
        kinds = np.where(cells.with_whole_characters(chosen), kinds, _SKIPPED)
        style = pen = None
        for y, start, stop, kind in _runs(kinds):
            if (start, y) != pen:
                yield _move(at.x + start, at.y + y)
            if kind != style:
                yield self._style(kind)
            yield picture(y, start, stop - start) if kind > _PICTURE else cells.text(y, start, stop)
            style, pen = kind, (stop, y)
        if style:
            yield "\x1b[0m"

    def _style(self, ink: int) -> str:
        if ink > _PICTURE:
            return f"\x1b[0;38;5;{ink - _PICTURE}m"
        number = self._palette[ink % BOLD]
        colour = "" if number is None else f";38;5;{number}"
        return f"\x1b[0{';1' * bool(ink & BOLD)}{';7' * bool(ink & REVERSE)}{colour}m"


class KittyPainter(Painter):
    """New pixels get a new image, so nothing flickers. An image goes when no cell shows it."""

    NUMBERS = range(16, 256)  # the low byte is a text colour, and tmux may rewrite those under 16

    def __init__(self, palette: Palette, foreground: Rgb | None, in_tmux: bool) -> None:
        super().__init__(palette, foreground)
        self._wrapped = kitty.through_tmux if in_tmux else str
        self._high_byte = (1 + os.getpid() % (len(kitty.MARKS) - 1)) << 24  # panes share a terminal
        # By canvas, and for each cell: its image's number, and its row and column in that.
        self._places: dict[Offset, NDArray[np.uint8]] = {}
        self._stored: set[int] = set()
        self._free = list(self.NUMBERS)

    def paint(self, canvases: Mapping[Region, Canvas]) -> str:
        # Many small changes can use the numbers up. Painting afresh takes only a few.
        sent = self.clear() if len(self._free) < len(self.NUMBERS) // 2 else ""
        sent += super().paint(canvases)
        shown = set(b"".join(each[0].tobytes() for each in self._places.values()))
        return sent + self._deleted(self._stored - shown)

    def release(self) -> str:
        self._places = {}
        return self._deleted(set(self._stored))

    def _deleted(self, numbers: set[int]) -> str:
        self._stored -= numbers
        self._free += numbers
        return "".join(self._wrapped(kitty.delete(self._high_byte | each)) for each in numbers)

    def _changes(self, at: Offset, new: Cells, old: Cells) -> Iterator[str]:
        places = self._places.setdefault(at, np.zeros((3, *new.inks.shape), np.uint8))
        numbers, (text, pixels) = places[0], new.changes_from(old)
        chosen = text | pixels
        for patch in _patches(pixels & new.drawn, len(kitty.MARKS), len(kitty.MARKS)):
            area, number = _area(patch), self._free.pop(0)
            self._stored.add(number)
            numbers[area], places[1:, *area] = number, np.indices(numbers[area].shape)
            chosen[area] |= new.drawn[area]
            image = self._high_byte | number, new[patch].pixels, self._colours
            yield from map(self._wrapped, kitty.transmit(*image, *patch.size))
        numbers[~new.drawn] = 0
        chosen[:, 1:] |= chosen[:, :-1] & new.drawn[:, 1:]  # it may count on from its neighbour

        def picture(y: int, x: int, count: int) -> str:
            number, row, column = places[:, y, x].tolist()
            return kitty.placeholders(self._high_byte | number, row, column, count)

        yield from self._write(at, new, chosen, numbers, picture)


class SixelPainter(Painter):
    """An image replaces what was there, so the order of text and image matters."""

    def __init__(
        self,
        palette: Palette,
        foreground: Rgb | None,
        in_tmux: bool,
        background: Rgb,
        opaque: bool,
        registers: int,
    ) -> None:
        """`opaque` says that `background` is exact, so that an image may paint it."""
        super().__init__(palette, foreground)
        self._in_tmux, self._opaque, self._registers = in_tmux, opaque and not in_tmux, registers
        self._after_text: list[str] = []  # in tmux, which redraws all images when it drops one
        cover = self._colours[:, 3:] / 255
        self._colours = np.rint(cover * self._colours[:, :3] + (1 - cover) * background).astype("B")

    def paint(self, canvases: Mapping[Region, Canvas]) -> str:
        self._after_text = []
        return super().paint(canvases) + "".join(self._after_text)

    def _changes(self, at: Offset, new: Cells, old: Cells) -> Iterator[str]:
        text, pixels = new.changes_from(old)
        most = [max(MAX_PIXELS // size, 1) for size in new.cell]
        if self._in_tmux:
            yield from self._whole_tiles(at, new, text | pixels, *most)
            return
        patches = _patches(pixels & new.drawn, *most)
        covered = np.zeros_like(text)
        for patch in patches:
            covered[_area(patch)] = True
        # Painting over the old pixels does not flicker, as erasing them first would.
        erased = text | (pixels & ~covered) if self._opaque else text | pixels | covered
        yield from self._write(at, new, erased & ~(covered & new.written))
        for patch in patches:
            yield self._image(at, new, patch)
        yield from self._write(at, new, covered & new.written)

    def _whole_tiles(
        self, at: Offset, new: Cells, changed: NDArray[np.bool_], columns: int, rows: int
    ) -> Iterator[str]:
        """tmux keeps only a few images, and drops the whole of one if text is written on it."""
        for tile in _grid(Region(0, 0, *changed.shape[::-1]), columns, rows):
            if changed[_area(tile)].any():
                yield from self._write(at + tile.offset, new[tile], np.ones(tile.size[::-1], bool))
                patches = _tiles(new.drawn, tile, columns, rows)
                self._after_text += [self._image(at, new, patch) for patch in patches]

    def _image(self, at: Offset, cells: Cells, patch: Region) -> str:
        image = encode_sixel(cells[patch].pixels, self._colours, self._registers, self._opaque)
        return _move(*at + patch.offset) + image


def _runs(kinds: NDArray[np.int_]) -> Iterator[tuple[int, int, int, int]]:
    """Yield the row, the first column, the column after and the kind of each run not skipped."""
    begins, flat, width = np.ones(kinds.shape, bool), kinds.ravel(), kinds.shape[1]
    begins[:, 1:] = kinds[:, 1:] != kinds[:, :-1]
    firsts = begins.ravel().nonzero()[0]
    edges = pairwise([*firsts.tolist(), flat.size])
    for (first, after), kind in zip(edges, flat[firsts].tolist(), strict=True):
        if kind != _SKIPPED:
            y, start = divmod(first, width)
            yield y, start, start + after - first, kind


def _patches(chosen: NDArray[np.bool_], most_columns: int, most_rows: int) -> list[Region]:
    """Return a few rectangles of a limited size that hold the chosen cells, and do not overlap.

    Rows that are mostly chosen stand apart from the others, or a cursor across a changed strip
    would make one rectangle of a whole pane.
    """
    if not chosen.any():
        return []
    full = chosen.mean(axis=1) > FULL_ROW
    areas = []
    for top, bottom in pairwise([0, *(np.flatnonzero(np.diff(full)) + 1).tolist(), len(chosen)]):
        if (columns := np.flatnonzero(chosen[top:bottom].any(axis=0))).size:
            runs = np.split(columns, np.flatnonzero(np.diff(columns) > JOINED_COLUMNS) + 1)
            areas += [Region.from_corners(int(r[0]), top, int(r[-1]) + 1, bottom) for r in runs]
    whole = Region.from_union(areas)
    if len(areas) > MAX_PATCHES or 2 * sum(area.area for area in areas) > whole.area:
        areas = [whole]
    return [tile for area in areas for tile in _tiles(chosen, area, most_columns, most_rows)]


def _tiles(chosen: NDArray[np.bool_], area: Region, columns: int, rows: int) -> list[Region]:
    """Return an area cut into tiles, each shrunk to the chosen cells in it."""
    tiles = []
    for tile in _grid(area, columns, rows):
        x, y = (np.flatnonzero(chosen[_area(tile)].any(axis)).tolist() for axis in (0, 1))
        if y:
            tiles.append(
                Region.from_corners(x[0], y[0], x[-1] + 1, y[-1] + 1).translate(tile.offset)
            )
    return tiles


def _grid(area: Region, columns: int, rows: int) -> Iterator[Region]:
    for x, y in product(area.column_range[::columns], area.line_range[::rows]):
        yield Region(x, y, columns, rows).intersection(area)


def _area(region: Region) -> tuple[slice, slice]:
    return slice(*region.line_span), slice(*region.column_span)


def _move(x: int, y: int) -> str:
    return f"\x1b[{y + 1};{x + 1}H"
