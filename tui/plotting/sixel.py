"""Pixels as a DEC sixel image: bands of six rows, with a line of characters for each colour."""

import numpy as np
from numpy.typing import NDArray

from .pixels import LEVEL_MASK, LEVELS, Pixels

BAND_ROWS = 6
EMPTY = ord("?")  # a character is this plus a bit for each of its six pixels
MIN_REPEAT = 4  # a shorter run is shorter written out than as !count
MAX_PIXELS = 1000  # xterm drops a wider or a taller image
_DIGITS = np.array([[*f"{n:\0>4}".encode()] for n in range(MAX_PIXELS + 1)], np.uint8)


def encode_sixel(pixels: Pixels, colours: NDArray[np.uint8], registers: int, opaque: bool) -> str:
    """Return the escape sequence. `colours` has each pixel value's RGB, and 0 the background's.

    Unless it is `opaque`, the image leaves what lies under its background.
    """
    height, width = pixels.shape
    rows, columns = np.divmod(np.flatnonzero(pixels != 0), width)
    used, numbers = _registers_for(two_shades(pixels[rows, columns]), registers - 1)
    percent = np.rint(colours[[0, *used]] / 2.55).astype(int).tolist()
    palette = "".join(f"#{n};2;{r};{g};{b}" for n, (r, g, b) in enumerate(percent))
    bands = _bands(rows, columns, numbers + 1, width, -(-height // BAND_ROWS))
    if opaque:
        fills = (min(height - top, BAND_ROWS) for top in range(0, height, BAND_ROWS))
        bands = [
            f"#0!{width}{chr(EMPTY + (1 << fill) - 1)}{band}"
            for fill, band in zip(fills, bands, strict=True)
        ]
    return f'\x1bP0;1q"1;1;{width};{height}{palette}{"-".join(bands)}\x1b\\'


def two_shades(values: Pixels) -> Pixels:
    """Return pixels that are half or wholly covered. Each shade costs a character to a column."""
    return (values + (values & 1)).astype(np.uint8)


def _registers_for(values: Pixels, most: int) -> tuple[list[int], NDArray[np.intp]]:
    """Return the values in use, and each one's index among them. Too many lose their shading."""
    if np.count_nonzero(np.bincount(values)) > most:
        values = (values & ~np.uint8(LEVEL_MASK) | LEVELS).astype(np.uint8)
    counts = np.bincount(values)
    used = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), most)]
    numbers = np.zeros(counts.size, np.intp)
    numbers[used] = np.arange(used.size)
    return used.tolist(), numbers[values]


def _bands(
    rows: NDArray[np.intp],
    columns: NDArray[np.intp],
    registers: NDArray[np.intp],
    width: int,
    count: int,
) -> list[str]:
    """Return each band's text. Every run is a row of a table of bytes, whose zeros are dropped."""
    if not rows.size:
        return [""] * count
    # A line is one colour of one band. The column to spare keeps runs from joining across lines.
    keys = (rows // BAND_ROWS * 256 + registers) * (width + 1) + columns
    packed = np.sort((keys << 3 | rows % BAND_ROWS).astype(np.uint32))
    firsts = np.flatnonzero(np.r_[True, np.diff(packed >> 3) != 0])
    keys = (packed[firsts] >> 3).astype(np.intp)
    bits = np.bitwise_or.reduceat(1 << (packed & 7), firsts).astype(np.uint8)
    starts = np.flatnonzero(np.r_[True, (np.diff(keys) != 1) | (bits[1:] != bits[:-1])])
    lengths = np.diff(np.r_[starts, keys.size])
    line, column = np.divmod(keys[starts], width + 1)
    begins = np.r_[True, np.diff(line) != 0]
    gaps = column - np.where(begins, 0, np.roll(column + lengths, 1))
    table = np.zeros((starts.size, 17), np.uint8)
    table[begins, :2] = ord("$"), ord("#")
    table[begins, 2:5] = _digits(line[begins] % 256, 3)
    _write_runs(table[:, 5:11], gaps, np.full_like(bits[starts], EMPTY))
    _write_runs(table[:, 11:], lengths, EMPTY + bits[starts])
    edges = np.searchsorted(line // 256, np.arange(1, count))
    return [band.tobytes().translate(None, b"\0").decode() for band in np.split(table, edges)]


def _write_runs(table: Pixels, lengths: NDArray[np.intp], characters: Pixels) -> None:
    long = lengths >= MIN_REPEAT
    for place in range(1, MIN_REPEAT):
        table[:, -place] = characters * (lengths >= place)
    table[long, 0] = ord("!")
    table[long, 1:5] = _digits(lengths[long], 4)


def _digits(numbers: NDArray[np.intp], places: int) -> Pixels:
    """Return positive numbers as rows of characters, with 0 in place of leading zeros."""
    return _DIGITS[numbers, -places:]
