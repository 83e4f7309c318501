"""The rule and title over a pane, and lists that are longer than their pane."""

import textwrap
from collections.abc import Sequence
from typing import TypeVar

from rich.cells import cell_len, set_cell_size

from ...plotting.canvas import Canvas
from ...plotting.glyphs import printable
from ...plotting.ink import BOLD, FAINT, Ink

Item = TypeVar("Item")

ROWS_ABOVE_LIST = 2  # in its pane: the title and the headings


def framed(canvas: Canvas, title: str, note: str = "", *, divided: bool = False) -> Canvas:
    """Draw the title, and as many clauses of a note as fit, and return the room that is left.

    A divided pane also has a line down its left side.
    """
    canvas.text(0, 0, "─" * canvas.width, FAINT)
    end = canvas.text(1, 0, f" {title} ", BOLD)
    while note and end + len(note) + 1 > canvas.width:
        note = note.rpartition(", ")[0]
    if note:
        canvas.text(end, 0, f"{note} ", FAINT)
    if divided:
        canvas.text(0, 0, "┬", FAINT)
        canvas.rule(0, FAINT, "│")
    return canvas.part(int(divided), 1)


def draw_wrapped(canvas: Canvas, x: int, y: int, text: str, ink: Ink) -> int:
    """Draw wrapped text with a margin of `x` on each side, and return the row after it."""
    lines = textwrap.wrap(text, max(canvas.width - 2 * x, 10))
    for row, line in enumerate(lines, y):
        canvas.text(x, row, line, ink)
    return y + len(lines)


def page_of(items: Sequence[Item], index: int, room: int) -> Sequence[Item]:
    """Return the page of a list that holds an index. The last page is as full as the others."""
    page = page_with(index, len(items), room)
    return items[page.start : page.stop]


def page_with(index: int, count: int, room: int) -> range:
    """Return the indices on that page, for a list of `count` items."""
    room = max(room, 1)
    first = max(min(index // room * room, count - room), 0)
    return range(first, min(first + room, count))


def item_at(page: Sequence[Item], row: int) -> Item | None:
    """Return the item in a row of a list's pane, or None if the row holds none."""
    return page[row - ROWS_ABOVE_LIST] if 0 <= row - ROWS_ABOVE_LIST < len(page) else None


def page_of_units(units: list[int], in_focus: tuple[int, ...], room: int) -> list[int]:
    return list(page_of(units, units.index(in_focus[0]) if in_focus else 0, room))


def shown_of(shown: int, count: int) -> str:
    return f"{shown} of {count}" if shown < count else ""


def channels_shown(shown: int, count: int) -> str:
    return f"{shown} of {count} channels" if shown < count else ""


def joined(*notes: str) -> str:
    return ", ".join(note for note in notes if note)


def shortened(text: str, cells: int) -> str:
    text = printable(text)
    return text if cell_len(text) <= cells else set_cell_size(text, max(cells - 1, 0)) + "…"
