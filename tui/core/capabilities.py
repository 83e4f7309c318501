"""What the terminal says of itself, and the kind of graphics that follows from it."""

import re
from dataclasses import dataclass, replace

from ..plotting.painter import Rgb

# Name, text and background colours, cell size, sixel colours, and attributes, which all answer.
QUESTIONS = "\x1b[>q\x1b]10;?\x1b\\\x1b]11;?\x1b\\\x1b[16t\x1b[?1;1;0S\x1b[c"
ASK_CELL_SIZE = "\x1b[16t"
FIRST_KITTY = 0, 28  # earlier ones show placeholders as garbage
SIXEL_ATTRIBUTE = "4"
CELL_PIXELS = range(4, 129)  # a side outside this range is a terminal's mistake


@dataclass(frozen=True)
class Capabilities:
    """Until the terminal replies, nothing is known, and that means braille."""

    answers: bool = False
    name: str = ""  # with its version
    sixel: bool = False
    registers: int = 256  # the colours that one sixel image may have
    cell: tuple[int, int] | None = None  # its width and height in pixels
    foreground: Rgb | None = None
    background: Rgb | None = None

    def after(self, reply: str) -> "Capabilities":
        """Return what is known after an escape sequence from the terminal."""
        if found := re.fullmatch(r"\x1bP>\|(.*)\x1b\\", reply):
            return replace(self, name=found[1])
        if found := re.fullmatch(r"\x1b\[\?\d+((?:;\d*)*)c", reply):
            return replace(self, answers=True, sixel=SIXEL_ATTRIBUTE in found[1].split(";"))
        if found := re.fullmatch(r"\x1b\[\?1;0;(\d{1,6})S", reply):
            return replace(self, registers=min(max(int(found[1]), 2), 256))
        if found := re.fullmatch(r"\x1b\[6;(\d{1,6});(\d{1,6})t", reply):
            return replace(self, cell=plausible_cell(int(found[2]), int(found[1])))
        if found := re.match(
            r"(?i)\x1b\](1[01]);rgba?:" + "/".join(["([0-9a-f]{1,4})"] * 3), reply
        ):
            red, green, blue = (
                round(255 * int(part, 16) / (16 ** len(part) - 1)) for part in found.groups()[1:]
            )
            if found[1] == "10":
                return replace(self, foreground=(red, green, blue))
            return replace(self, background=(red, green, blue))
        return self

    @property
    def best_graphics(self) -> str:
        """kitty, sixel or braille. A multiplexer claims sixel whatever it runs in."""
        if not self.cell or self.name.lower().startswith(("tmux", "zellij")):
            return "braille"
        version = re.match(r"kitty\((\d{1,6})\.(\d{1,6})", self.name)
        if version and (int(version[1]), int(version[2])) >= FIRST_KITTY:
            return "kitty"
        if self.name.lower().startswith("ghostty"):
            return "kitty"
        return "sixel" if self.sixel else "braille"


def plausible_cell(width: int, height: int) -> tuple[int, int] | None:
    return (width, height) if width in CELL_PIXELS and height in CELL_PIXELS else None
