"""The characters that stand for dots and symbols, in braille or in ASCII."""

import os
import unicodedata

import numpy as np

DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], np.uint8)
"""The bit of each dot in a braille cell, by (row, column)."""

COVERED = 1  # in place of a character, marks the second cell of a wide one

ASCII_SYMBOLS = str.maketrans("├◇─━│┊┬┴┤▸▲▼←→↑↓·…µ±×−█░✓", "+o--|:+++>^v<>^v.~u+x-#.*")


def _ascii_for(bits: int) -> str:
    rows = [row for row in range(4) if bits & int(DOT_BITS[row].sum())]
    if not rows:
        return " "
    if rows[-1] - rows[0] >= 2:
        return "|" if len(rows) > 2 else ":"
    return "''--.._"[rows[0] + rows[-1]]


BRAILLE_CELLS = np.array([ord(" "), *range(0x2801, 0x2900)], np.uint32)
ASCII_CELLS = np.array([ord(_ascii_for(bits)) for bits in range(256)], np.uint32)


def printable(text: str) -> str:
    """Replace control codes and undecodable bytes, which a terminal would obey or choke on."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(
        "?" if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") else char
        for char in unicodedata.normalize("NFC", text)
    )


def locale_lacks_braille() -> bool:
    """Return whether the user has set a locale that is not UTF-8."""
    names = ("LC_ALL", "LC_CTYPE", "LANG")
    # Python turns the C locale into LC_CTYPE=C.UTF-8 for itself, but the terminal is unchanged.
    chosen = [os.environ.get(name, "") for name in names]
    if chosen[1] == "C.UTF-8" and chosen[2]:
        del chosen[1]
    locale = next((value for value in chosen if value), "UTF-8")
    return "utf8" not in locale.lower().replace("-", "")
