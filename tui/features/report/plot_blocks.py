"""Small plots of curves, side by side, and a matrix of pairs of units."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ....engine.model import Times
from ...core.drawing.blocks import Block
from ...plotting.axes import Plot, draw_x_axis
from ...plotting.canvas import Canvas
from ...plotting.ink import FAINT, Ink

TILE_COLUMNS = 30  # at least
SCALE_COLUMNS = 5
CELL_COLUMNS = 4  # of the matrix, where a cell's last holds its mark

Cell = tuple[str, Ink]


class Tile(NamedTuple):
    title: str
    ink: Ink
    x: Times
    x_range: tuple[float, float]
    x_unit: str
    y_range: tuple[float, float]
    curves: Sequence[tuple[Times, Ink]]  # the last lies on top
    dotted: Times | None = None  # what they are compared with


def tile_blocks(tiles: Sequence[Tile], width: int, rows: int = 8) -> Iterator[Block]:
    across = min(max(width // TILE_COLUMNS, 1), max(len(tiles), 1))
    for first in range(0, len(tiles), across):
        yield Block(rows, partial(_draw_tiles, tiles[first : first + across], across))


def _draw_tiles(tiles: Sequence[Tile], across: int, canvas: Canvas) -> None:
    size = canvas.width // across
    if canvas.height < 4 or size < SCALE_COLUMNS + 6:
        return
    for index, tile in enumerate(tiles):
        part = canvas.part(index * size, 0, size - 1)
        part.text(SCALE_COLUMNS, 0, tile.title, tile.ink)
        for y, value in zip((part.height - 2, 1), tile.y_range, strict=True):
            part.text_right(SCALE_COLUMNS - 1, y, f"{value:zg}", FAINT)
        plot = Plot(part.part(SCALE_COLUMNS, 1, height=part.height - 2), tile.x_range, tile.y_range)
        if tile.dotted is not None:
            plot.scatter(tile.x, tile.dotted, FAINT)
        for values, ink in tile.curves:
            plot.line(tile.x, values, ink)
        draw_x_axis(part.part(SCALE_COLUMNS, part.height - 1), tile.x_range, tile.x_unit)


def matrix_blocks(cells: Mapping[tuple[int, int], Cell], width: int) -> Iterator[Block]:
    """Yield the rows of the lower triangle. Columns that do not fit continue below."""
    by_order = {(max(pair), min(pair)): cell for pair, cell in cells.items()}
    rows, columns = (sorted(set(ids)) for ids in zip(*by_order, strict=True))
    size = max(CELL_COLUMNS, len(str(rows[-1])) + 1)
    size += (size + 1) * (len(columns) + 1) <= width
    across = max(width // size - 1, 1)
    for first in range(0, len(columns), across):
        shown = columns[first : first + across]
        heads = [("MU ", FAINT), *((f"{id_} ", FAINT) for id_ in shown)]
        yield Block(1, partial(_draw_cells, heads, size))
        for row in rows:
            if line := [by_order.get((row, id_), ("· ", FAINT)) for id_ in shown if id_ < row]:
                yield Block(1, partial(_draw_cells, [(f"{row} ", FAINT), *line], size))


def _draw_cells(cells: Sequence[Cell], size: int, row: Canvas) -> None:
    for index, (text, ink) in enumerate(cells):
        row.text_right((index + 1) * size, 0, text, ink)
