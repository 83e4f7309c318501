"""The list of the log book's notes, and the whole of the chosen one."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import chop_cells

from ....engine.session import Note
from ...core.drawing.frame import framed, joined, shortened
from ...core.pane import Drawing
from ...core.wording import counted
from ...plotting.canvas import Canvas
from ...plotting.glyphs import printable
from ...plotting.ink import BOLD, FAINT, PLAIN
from .author_columns import draw_signature, signature_start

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
        body.text(TIME_END + 2, y, shortened(text, signature_start(body) - TIME_END - 4), ink)
        draw_signature(body, y, note, ink)


def _draw_chosen(canvas: Canvas, shown: NotePage) -> None:
    if shown.notes:
        note, width = shown.notes[shown.chosen], max(canvas.width - 2, 2)
        body = framed(canvas, f"at {note.time_s:.3f} s", f"by {note.user}")
        wrapped = textwrap.wrap(printable(note.text), width)
        for y, line in enumerate(part for each in wrapped for part in chop_cells(each, width)):
            body.text(1, y, line)


NOTES = Drawing("list", _draw_list)
CHOSEN_NOTE = Drawing("note", _draw_chosen)
