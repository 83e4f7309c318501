"""Inks. They are the terminal's own 16 colours, so they suit a light or a dark background."""

from functools import cache
from typing import TypeAlias

from rich.style import Style

Ink: TypeAlias = int
"""A colour, to which `BOLD` or `REVERSE` may be added with `|`."""

_COLOURS = (
    None,
    "bright_black",
    "red",
    "cyan",
    "yellow",
    "green",
    "magenta",
    "bright_blue",
    "bright_cyan",
    "bright_magenta",
    "bright_green",
    "blue",
)
PLAIN, FAINT, ALERT, ACCENT, NOTICE, GOOD = range(6)
BOLD = 0x40
REVERSE = 0x80
_FIRST_UNIT_COLOUR = ACCENT


def unit_ink(unit: int) -> Ink:
    """Return the one colour that a unit has everywhere."""
    return _FIRST_UNIT_COLOUR + (unit - 1) % (len(_COLOURS) - _FIRST_UNIT_COLOUR)


def units_ink(units: tuple[int, ...]) -> Ink:
    """Return the colour of a unit, or of a superposition."""
    return unit_ink(units[0]) if len(units) == 1 else ACCENT | BOLD


@cache
def style_of(ink: Ink) -> Style:
    return Style(
        color=_COLOURS[ink & ~(BOLD | REVERSE)],
        bold=bool(ink & BOLD) or None,
        reverse=bool(ink & REVERSE) or None,
    )
