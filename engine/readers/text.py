"""Text files, however an editor saved them."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def text_lines(data: bytes) -> list[str]:
    """Decode, and split at LF, CR or CRLF."""
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a\0")  # DOS ends a file with ctrl+Z
    return re.split(r"\r*\n|\r", text)


def printable(text: str) -> str:
    """Put a space for each control code, so that a file's words cannot steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:256]
    for high_bytes, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
