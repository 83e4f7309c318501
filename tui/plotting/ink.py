"""Inks, and the palettes that turn them into colours. None sets a background."""

from collections import Counter
from collections.abc import Collection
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


class UnitColours:
    """The colours of the open session's units. No two share one while another is free."""

    def __init__(self, palette: Palette) -> None:
        self._count = len(set(palette[_FIRST_UNIT_COLOUR:]))
        self._given: dict[int, int] = {}

    def of(self, unit: int) -> int:
        """Return a unit's colour, or for a new unit the least used, by choice its number's."""
        if unit in self._given:
            return self._given[unit]
        uses = Counter(self._given.values())
        return min(range(self._count), key=lambda c: (uses[c], (c - unit + 1) % self._count))

    def share_among(self, units: Collection[int]) -> None:
        """Colour the units. Each keeps its colour, unless it shares it and another falls free."""
        if self._given.keys() == set(units):
            return
        self._given = {unit: colour for unit, colour in self._given.items() if unit in units}
        for unit in sorted(units):
            self._given[unit] = self.of(unit)
        for unit in sorted(units, reverse=True):
            colours = list(self._given.values())
            if len(set(colours)) < self._count and colours.count(self._given[unit]) > 1:
                del self._given[unit]
                self._given[unit] = self.of(unit)


_colours = UnitColours(WIDE)


def new_unit_colours(palette: Palette = WIDE) -> UnitColours:
    """Return the colours that `unit_ink` gives from now on. One session is open at a time."""
    global _colours
    _colours = UnitColours(palette)
    return _colours


def unit_ink(unit: int) -> Ink:
    """Return the one colour that a unit has everywhere."""
    return _FIRST_UNIT_COLOUR + _colours.of(unit)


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
