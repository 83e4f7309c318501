"""The log book, and its marks on the signal."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len, chop_cells, set_cell_size

from ...engine.session import Note
from ..commands.output import counted
from ..plotting.axes import Plot
from ..plotting.canvas import Canvas
from ..plotting.glyphs import printable
from ..plotting.ink import BOLD, FAINT, GOOD, PLAIN, REVERSE
from ..widgets.pane import Display
from .frame import framed, joined
from .signature import draw_signature, signature_start

MARK = "!"
TIME_END = 12  # the column
READING_ROWS = 6  # under the list, for the whole of the chosen note


@dataclass(frozen=True)
class NotePage:
    notes: Sequence[Note]
    page: range
    chosen: int
    deleted: int  # how many, listed or not


def _draw_list(canvas: Canvas, shown: NotePage) -> None:
    kept = sum(not note.deleted for note in shown.notes)
    counts = joined(counted(kept, "note"), f"{shown.deleted} deleted" * bool(shown.deleted))
    body = framed(canvas, "log book", counts)
    if not shown.notes:
        body.text(2, 1, "There is no note. One that you write is tied to the cursor's time.")
        return
    body.text_right(TIME_END, 0, "at", FAINT)
    body.text(TIME_END + 2, 0, "note", FAINT)
    draw_signature(body, 0, None, FAINT)
    for y, index in enumerate(shown.page, 1):
        note, chosen = shown.notes[index], index == shown.chosen
        ink = BOLD if chosen else FAINT if note.deleted else PLAIN
        body.text(0, y, "▸" * chosen, BOLD)
        body.text_right(TIME_END, y, f"{note.time_s:.3f} s", ink)
        text = "(deleted) " * note.deleted + note.text
        body.text(TIME_END + 2, y, _shortened(text, signature_start(body) - TIME_END - 4), ink)
        draw_signature(body, y, note, ink)


def _draw_chosen(canvas: Canvas, shown: NotePage) -> None:
    if shown.notes:
        note, width = shown.notes[shown.chosen], max(canvas.width - 2, 2)
        body = framed(canvas, f"at {note.time_s:.3f} s", f"by {note.user}")
        wrapped = textwrap.wrap(printable(note.text), width)
        for y, line in enumerate(part for each in wrapped for part in chop_cells(each, width)):
            body.text(1, y, line)


def mark_notes(title: Canvas, plot: Plot, notes: Sequence[Note], cursor_s: float) -> None:
    """Mark the notes on a plot's axis, and quote the one nearest the cursor in the title."""
    start_s, stop_s = plot.x_range
    in_view = [note for note in notes if start_s <= note.time_s <= stop_s]
    last, row = plot.canvas.width - 1, plot.canvas.height - 1
    for note in in_view:
        column = min(plot.column(note.time_s), last)
        plot.canvas.erase_word(column, row)
        plot.canvas.text(column, row, MARK, GOOD | REVERSE)
    if in_view:
        nearest = min(reversed(in_view), key=lambda note: abs(note.time_s - cursor_s))
        text = _shortened(nearest.text, title.width // 2 - 8)
        x = title.text_right(title.width - 1, 0, f" {text} ", GOOD)
        title.text(x - 1, 0, MARK, GOOD | REVERSE)


def _shortened(text: str, cells: int) -> str:
    text = printable(text)
    return text if cell_len(text) <= cells else set_cell_size(text, max(cells - 1, 0)) + "…"


NOTES = Display("list", _draw_list)
CHOSEN_NOTE = Display("note", _draw_chosen)
