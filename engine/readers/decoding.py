"""Decoding text files in any usual encoding, and quoting their text safely in messages."""

import codecs
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..model import MuaptError

PIECE_CHARACTERS = 1 << 20  # read at a time, and the most that one line may hold
# Possessive, since trying every split of a long run of digits takes quadratic time.
NUMBER_PATTERN = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"

_EXCERPT_CHARACTERS = 60
_MARKS = {  # UTF-32 first, as it begins with UTF-16's mark
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_MICRO_SPELLINGS = {
    sign.encode(page, errors="ignore").decode("cp1252", errors="ignore")
    for sign in "µμ"
    for page in ("utf-8", "cp437", "cp1253", "cp932", "gbk", "big5", "euc_kr", "euc_jp")
} - {""}
_MICRO = re.compile(
    rf"(?<![^\W_])(?:{'|'.join(map(re.escape, sorted(_MICRO_SPELLINGS)))})"
    r"(?=(?:[Vv](?:olts?)?|s)\b)"
)


def text_lines(data: bytes) -> list[str]:
    """Decode, and split at LF, CR or CRLF."""
    return _lines(data.decode(_encoding(data), errors="replace"))


def line_pieces(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Yield a long file's lines a piece at a time, each with the number of its first line."""
    with path.open("rb") as raw:
        encoding = _encoding(raw.read(PIECE_CHARACTERS))
    first, rest = 1, ""
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        while more := file.read(PIECE_CHARACTERS):
            text = rest + more
            end = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
            rest = text[end:]
            if len(rest) > PIECE_CHARACTERS:
                raise MuaptError(
                    f"{path} has a line of over {PIECE_CHARACTERS:,} characters. "
                    "Save it with a row for each sample and a column for each channel."
                )
            if lines := _lines(text[:end])[:-1]:
                yield first, lines
                first += len(lines)
    if rest:
        yield first, _lines(rest)


def is_text(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(4096)
    text = head.decode(_encoding(head), errors="replace").rstrip("\x1a\0")
    odd = sum(not (sign.isprintable() or sign.isspace()) or sign == "\ufffd" for sign in text)
    return odd <= 1 + len(text) / 50 and re.search("[0-9A-Za-z]", text) is not None


def field_text(field: bytes) -> str:
    """Return a header's field as UTF-8 if it is valid as that, else Latin-1: µV comes in both."""
    field = field.partition(b"\0")[0]
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")


def with_micro_sign(text: str) -> str:
    """Restore the µ of a unit that was saved in a code page other than the one it was read in."""
    return _MICRO.sub("µ", text)


def printable(text: str) -> str:
    """Return the text with a space for each control code, so that it cannot act on a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def excerpt(text: str) -> str:
    """Return a file's text quoted and shortened, for a message of one line."""
    return repr(text if len(text) <= _EXCERPT_CHARACTERS else f"{text[:_EXCERPT_CHARACTERS]}...")


def listing(names: Iterable[object], most: int = 12) -> str:
    """Return the first of the names, and a count of those that would not fit a message."""
    listed = [str(name) for name in names]
    rest = f" and {len(listed) - most:,} more" if listed[most:] else ""
    return printable(", ".join(listed[:most])) + rest


def _lines(text: str) -> list[str]:
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # DOS ends a file with ctrl+Z
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n")


def _encoding(data: bytes) -> str:
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    head = data[:256]
    for high_bytes, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)  # it may end inside a character
    except UnicodeDecodeError:
        return "utf-8" if data.startswith(codecs.BOM_UTF8) else "cp1252"
    return "utf-8"
