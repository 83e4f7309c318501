"""A page of the history."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ....engine.session import Checkpoint, HistoryEntry
from ...core.drawing.frame import framed, joined
from ...core.pane import Drawing
from ...core.wording import counted
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD, FAINT, GOOD, PLAIN, REVERSE
from .author_columns import draw_signature, signature_start

TIME_COLUMNS = 11


@dataclass(frozen=True)
class HistoryPage:
    states: range = range(0)
    entries: Sequence[HistoryEntry] = ()  # of those states; the start has none
    in_effect: Collection[int] = ()
    checkpoints: Sequence[Checkpoint] = ()
    edits: int = 0
    head: int = 0
    chosen: int = 0


def _draw(canvas: Canvas, page: HistoryPage) -> None:
    note = joined(
        counted(page.edits, "edit"),
        f"now at {page.head}",
        counted(len(page.checkpoints), "checkpoint"),
    )
    body = framed(canvas, "history", note)
    number_end = 7 + max(len(str(page.edits)), 4)
    time_end = signature_start(body) - 2
    body.text_right(number_end, 0, "edit", FAINT)
    body.text(number_end + 2, 0, "what", FAINT)
    body.text_right(time_end, 0, "at", FAINT)
    draw_signature(body, 0, None, FAINT)
    entries = {entry.id: entry for entry in page.entries}
    for y, state in enumerate(page.states, 1):
        entry, chosen = entries.get(state), state == page.chosen
        ink = BOLD if chosen else PLAIN if state in page.in_effect else FAINT
        body.text(0, y, "▸" * chosen, BOLD)
        if state == page.head:
            body.text(2, y, "now", GOOD | REVERSE)
        elif state in page.in_effect:
            body.text(3, y, "│", GOOD)
        body.text_right(number_end, y, str(state), ink)
        what, x = body.part(number_end + 2, y, time_end - TIME_COLUMNS - number_end - 2, 1), 0
        for checkpoint in page.checkpoints:
            if checkpoint.edit == state:
                x = what.text(x, 0, f"[{checkpoint.name}] ", ACCENT | BOLD)
        if entry is None:
            what.text(x, 0, "the start", ink)
            continue
        if entry.parent != state - 1:
            x = what.text(x, 0, f"from {entry.parent}: ", ink)
        what.text(x, 0, entry.label, ink)
        body.text_right(time_end, y, f"{entry.place_before.time_s:.3f} s", ink)
        draw_signature(body, y, entry, ink)


HISTORY = Drawing("list", _draw)
