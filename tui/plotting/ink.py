"""Inks, and the palettes that turn them into colours. None sets a background."""

from functools import cache
from typing import TypeAlias

from rich.style import Style

Ink: TypeAlias = int
"""A colour, to which `BOLD` or `REVERSE` may be added with `|`."""

Palette: TypeAlias = tuple[int | None, ...]
"""The terminal's number for each colour: the named inks, and then those of the units."""

PLAIN, FAINT, ALERT, ACCENT, NOTICE, GOOD = range(6)
BOLD = 0x40
REVERSE = 0x80
UNIT_COLOURS = 12
_FIRST_UNIT_COLOUR = GOOD + 1

# Middle tones, which show on black and on white alike. Red is kept for alerts.
WIDE: Palette = (None, 244, 196, 32, 172, 34, 33, 166, 34, 200, 37, 136, 99, 204, 65, 67, 131, 139)
DARK: Palette = (None, 8, 1, 6, 3, 2, 6, 3, 2, 5, 12, 9, 7, 13, 10, 11, 14, 4)
LIGHT: Palette = (None, 8, 1, 4, 5, 2, 4, 5, 2, 6, 9, 8, 12, 13, 2, 6, 9, 8)  # no yellow or white
NO_COLOURS: Palette = (None,) * len(WIDE)


def unit_ink(unit: int) -> Ink:
    """Return the one colour that a unit has everywhere."""
    return _FIRST_UNIT_COLOUR + (unit - 1) % UNIT_COLOURS


def units_ink(units: tuple[int, ...]) -> Ink:
    """Return the colour of a unit, or of a superposition."""
    return unit_ink(units[0]) if len(units) == 1 else ACCENT | BOLD


@cache
def styles_of(palette: Palette) -> dict[Ink, Style]:
    return {
        colour | bold | reverse: Style(
            color=None if number is None else f"color({number})",
            bold=bool(bold) or None,
            reverse=bool(reverse) or None,
        )
        for colour, number in enumerate(palette)
        for bold in (0, BOLD)
        for reverse in (0, REVERSE)
    }
