"""Anti-aliased lines, dots and bars on an array of pixels.

A pixel is one byte: its colour times 8, plus how much of it is covered, from 1 to `LEVELS`. Zero is
the terminal's own background. So a picture has few colours, and is small when it is sent.
"""

import math
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .ink import BOLD

Pixels: TypeAlias = NDArray[np.uint8]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

LEVELS = 4  # more look no smoother, and cost bytes
LEVEL_BITS = 3
LEVEL_MASK = (1 << LEVEL_BITS) - 1
CROWDED = 0.2  # points to a column of pixels
SLICES = 3  # a line's coverage of a pixel is the mean over this many upright slices


def column_spans(x: Floats, y: Floats, first: int, last: int) -> tuple[Floats, Floats]:
    """Return the least and the greatest y of a line in each column from `first` up to `last`."""
    at_edges = np.interp(np.arange(first, last + 1.0), x, y)
    top, bottom = (pick(at_edges[:-1], at_edges[1:]) for pick in (np.minimum, np.maximum))
    inner = slice(*x.searchsorted((first, last)))
    columns = x[inner].astype(np.intp) - first
    np.minimum.at(top, columns, y[inner])
    np.maximum.at(bottom, columns, y[inner])
    return top, bottom


def draw_line(pixels: Pixels, x: Floats, y: Floats, inks: ArrayLike, thickness: float) -> None:
    """Draw through points in rising x with a round pen. Several inks share the width evenly."""
    height, width = pixels.shape
    first, last = max(math.floor(x[0]), 0), min(math.floor(x[-1]) + 1, width)
    if first >= last:
        return
    radius = thickness / 2
    spans = column_spans(x * SLICES, y, first * SLICES, last * SLICES)
    edges = np.array(spans).clip(radius, height - radius).astype(np.float32)
    edges[0] *= -1  # so that the pen widens both edges alike
    by_slice = _widened(edges, radius).reshape(2, -1, SLICES).transpose(0, 2, 1).copy()
    above, below = np.ceil(by_slice.max(axis=1)).astype(np.intp)
    highest = np.maximum(-above, 0)
    counts = np.minimum(below, height) - highest
    columns = np.arange(first, last).repeat(counts)
    rows = np.arange(columns.size) - (counts.cumsum() - counts - highest).repeat(counts)
    # A slice covers min(bottom, row + 1) - max(top, row) of a pixel, or none of it.
    (up, down), row = by_slice.repeat(counts, axis=2), rows.astype(np.float32)
    covered = np.minimum(down, row + 1, out=down)
    covered += np.minimum(up, -row, out=up)
    covered = np.maximum(covered, np.zeros_like(row), out=covered).sum(axis=0) / SLICES
    each = np.asarray(inks, np.uint8)
    _blend(
        pixels, rows, columns, each[columns * each.size // width] if each.ndim else each, covered
    )


def draw_dots(pixels: Pixels, x: Floats, y: Floats, inks: ArrayLike, radius: float) -> None:
    """Draw a disc around the pixel of each point, with one ink or an ink each.

    Crowded points are small squares, which run together less, and take half the bytes.
    """
    height, width = pixels.shape
    inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    columns, rows = x[inside].astype(np.intp), y[inside].astype(np.intp)
    each = np.broadcast_to(inks, x.shape)[inside]
    crowded = columns.size > CROWDED * width
    for down, across, covered in _square(round(radius * 1.5)) if crowded else _disc(radius):
        at = (rows + down).clip(0, height - 1), (columns + across).clip(0, width - 1)
        _blend(pixels, *at, each, covered)


def solid(ink: int) -> int:
    """Return the pixel that an ink covers whole."""
    return ink % BOLD << LEVEL_BITS | LEVELS


def _widened(edge: NDArray[np.float32], radius: float) -> NDArray[np.float32]:
    """Return how far down a pen reaches in each slice: max of edge[i + d] + √(radius² − d²)."""
    reach = edge + radius
    for slices in range(1, math.ceil(radius * SLICES)):
        beside = edge + math.sqrt(max(radius**2 - (slices / SLICES) ** 2, 0))
        np.maximum(reach[:, slices:], beside[:, :-slices], out=reach[:, slices:])
        np.maximum(reach[:, :-slices], beside[:, slices:], out=reach[:, :-slices])
    return reach


def _square(side: int) -> list[tuple[int, int, float]]:
    near = range(-(side // 2), max(side - side // 2, 1))
    return [(y, x, 1.0) for y in near for x in near]


@cache
def _disc(radius: float) -> list[tuple[int, int, float]]:
    """Return the row, the column and the coverage of each pixel of a disc, from its rim inward."""
    near = range(-math.ceil(radius), math.ceil(radius) + 1)
    disc = [(y, x, min(radius + 0.5 - math.hypot(x, y), 1)) for y in near for x in near]
    return sorted((each for each in disc if each[2] > 0.5 / LEVELS), key=lambda each: each[2])


def _blend(
    pixels: Pixels, rows: Indices, columns: Indices, inks: ArrayLike, covered: ArrayLike
) -> None:
    """Set pixels, except where the faint edge of the new mark would cut into an older one."""
    old = pixels[rows, columns]
    levels = np.rint(np.multiply(covered, LEVELS)).astype(np.uint8)
    colours = np.asarray(inks, np.uint8) % BOLD
    other = colours != old >> LEVEL_BITS
    wins = (levels > old & LEVEL_MASK) | (other & (levels > LEVELS // 2))
    pixels[rows, columns] = np.where(wins, colours << LEVEL_BITS | levels, old)
