"""Pixels in kitty's graphics protocol: an image is sent once, and shown by placeholder characters.

Placeholders are text, so tmux keeps them in its windows, and other text replaces them.
"""

import struct
import zlib
from base64 import b64encode

import numpy as np
from numpy.typing import NDArray

from .pixels import Pixels

PLACEHOLDER = "\U0010eeee"
# The start of the protocol's table of combining marks, which stand for the numbers from 0.
_MARK_RANGES = (
    "305 30D-30E 310 312 33D-33F 346 34A-34C 350-352 357 35B 363-36F 483-487 592-595 597-599 "
    "59C-5A1 5A8-5A9 5AB-5AC 5AF 5C4 610-617 657-65B 65D-65E 6D6-6DC 6DF-6E2 6E4"
)
MARKS = [
    chr(code)
    for each in _MARK_RANGES.split()
    for code in range(int(each[:3], 16), int(each[-3:], 16) + 1)
]
CHUNK = 4096  # the most base64 in one escape sequence


def transmit(
    image: int, pixels: Pixels, colours: NDArray[np.uint8], columns: int, rows: int
) -> list[str]:
    """Return the sequences that store an image of so many cells. `colours` is RGBA by value."""
    data = b64encode(_png(pixels, colours)).decode()
    chunks = [data[at : at + CHUNK] for at in range(0, len(data), CHUNK)]
    head = f"a=T,U=1,f=100,i={image},c={columns},r={rows},"
    return [
        f"\x1b_G{head * (number == 1)}q=2,m={int(number < len(chunks))};{chunk}\x1b\\"
        for number, chunk in enumerate(chunks, 1)
    ]


def delete(image: int) -> str:
    return f"\x1b_Ga=d,d=I,i={image},q=2\x1b\\"


def placeholders(image: int, row: int, column: int, count: int) -> str:
    """Return `count` cells of an image. Their text colour must give its number's lowest byte."""
    return PLACEHOLDER + MARKS[row] + MARKS[column] + MARKS[image >> 24] + PLACEHOLDER * (count - 1)


def through_tmux(sequence: str) -> str:
    """Return a sequence wrapped so that tmux passes it on to the terminal."""
    return "\x1bPtmux;" + sequence.replace("\x1b", "\x1b\x1b") + "\x1b\\"


def _png(pixels: Pixels, colours: NDArray[np.uint8]) -> bytes:
    height, width = pixels.shape
    palette = colours[: int(pixels.max()) + 1]
    unfiltered = np.zeros((height, 1 + width), np.uint8)  # a row begins with its filter, none
    unfiltered[:, 1:] = pixels
    packer = zlib.compressobj(strategy=zlib.Z_RLE)  # for lines, both quicker and smaller
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE" + palette[:, :3].tobytes(),
        b"tRNS" + palette[:, 3].tobytes(),
        b"IDAT" + packer.compress(unfiltered.data) + packer.flush(),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
