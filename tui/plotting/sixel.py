"""Pixels as a DEC sixel image: bands of six rows, with a line of characters for each colour."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .pixels import LEVEL_MASK, LEVELS, Pixels

BAND_ROWS = 6
EMPTY = ord("?")  # a character is this plus a bit for each of its six pixels
MIN_REPEAT = 4  # a shorter run is shorter written out than as !count
MAX_PIXELS = 1000  # xterm drops a wider or a taller image


def _words(texts: Iterable[bytes]) -> NDArray[np.uint64]:
    """Return each text of up to eight bytes as one number, so that a table of them is one array."""
    return np.array(list(texts), "S8").view("<u8")


# A run of n times a character is the word _COUNT[n] + character * _PLACES[n].
_LENGTHS = range(MAX_PIXELS + 1)
_COUNT = _words(b"!%d" % n * (n >= MIN_REPEAT) for n in _LENGTHS)
_PLACES = _words(b"\1" * n if n < MIN_REPEAT else b"\0\0\0\0\0\1" for n in _LENGTHS)
_GAPS = _COUNT + np.uint64(EMPTY) * _PLACES
_LINE_STARTS = _words(b"$#%d" % register for register in range(256))
_COLUMN_BITS = 10  # one column is to spare, which keeps runs from joining across lines


def encode_sixel(pixels: Pixels, colours: NDArray[np.uint8], registers: int, opaque: bool) -> str:
    """Return the escape sequence. `colours` has each pixel value's RGB, and 0 the background's.

    Unless it is `opaque`, the image leaves what lies under its background.
    """
    height, width = pixels.shape
    flat = pixels.ravel()
    places = np.flatnonzero(flat != 0)
    used, numbers = _registers_for(two_shades(flat[places]), registers - 1)
    percent = np.rint(colours[[0, *used]] / 2.55).astype(int).tolist()
    palette = "".join(f"#{n};2;{r};{g};{b}" for n, (r, g, b) in enumerate(percent))
    bands = _bands(places, numbers + 1, width, -(-height // BAND_ROWS))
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


def _registers_for(values: Pixels, most: int) -> tuple[list[int], NDArray[np.int32]]:
    """Return the values in use, and each one's index among them. Too many lose their shading."""
    if np.count_nonzero(counts := np.bincount(values)) > most:
        values = (values & ~np.uint8(LEVEL_MASK) | LEVELS).astype(np.uint8)
        counts = np.bincount(values)
    used = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), most)]
    numbers = np.zeros(counts.size, np.int32)
    numbers[used] = np.arange(used.size)
    return used.tolist(), numbers.take(values)


def _bands(
    places: NDArray[np.intp], registers: NDArray[np.int32], width: int, count: int
) -> list[str]:
    """Return each band's text, from the flat index and the register of each pixel that is set.

    Every run is a row of a table of words, whose zero bytes are dropped.
    """
    if not places.size:
        return [""] * count
    # A line is one colour of one band, and a key is one column of a line.
    flat = places.astype(np.int32)
    rows = flat // width
    bands = rows // BAND_ROWS
    keys = (bands << 8 | registers) << _COLUMN_BITS | flat - rows * width
    packed = np.sort(keys << 3 | rows - bands * BAND_ROWS)
    firsts = _where_new(keys := packed >> 3)
    keys, bits = keys[firsts], np.bitwise_or.reduceat(1 << (packed & 7), firsts)
    starts = _where_new((keys - np.arange(keys.size)) << BAND_ROWS | bits)
    lengths = np.append(starts[1:], keys.size) - starts
    keys = keys[starts]
    lines, columns = keys >> _COLUMN_BITS, keys & (1 << _COLUMN_BITS) - 1
    begins, gaps = _where_new(lines), columns.astype(np.intp)
    gaps[1:] -= (columns + lengths)[:-1]
    gaps[begins] = columns[begins]
    table = np.zeros((starts.size, 3), "<u8")
    table[begins, 0] = _LINE_STARTS[lines[begins] & 255]
    table[:, 1] = _GAPS[gaps]
    table[:, 2] = _COUNT[lengths] + (EMPTY + bits[starts]).astype(np.uint64) * _PLACES[lengths]
    edges = lines.searchsorted(np.arange(count + 1, dtype=np.int32) << 8).tolist()
    return [table[a:b].tobytes().translate(None, b"\0").decode() for a, b in pairwise(edges)]


def _where_new(values: NDArray[np.signedinteger]) -> NDArray[np.intp]:
    """Return the first index of each run of equal values."""
    new = np.empty(values.size, bool)
    new[0], new[1:] = True, values[1:] != values[:-1]
    return new.nonzero()[0]
