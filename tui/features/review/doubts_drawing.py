"""The list of doubts, worst first."""

from collections import Counter
from collections.abc import Sequence

from ....engine.review import Doubt
from ....engine.review.outlook import Outlook
from ...core.drawing.frame import ROWS_ABOVE_LIST, framed, joined, page_with
from ...core.drawing.status import draw_notice
from ...core.state.state import State
from ...core.wording import counted
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN, REVERSE, unit_ink


def errors_in_words(outlook: Outlook) -> str:
    errors = f"About {counted(round(outlook.errors), 'error')} probably remain"
    return f"{errors}{'s' * (round(outlook.errors) == 1)}: accuracy {outlook.accuracy or 0:.1%}."


def draw_notice_or_errors(canvas: Canvas, state: State) -> None:
    outlook = state.known_doubts.outlook if state.known_doubts else None
    draw_notice(canvas, state, errors_in_words(outlook) if outlook else "")


def draw_doubts(canvas: Canvas, doubts: Sequence[Doubt], index: int, kind: str) -> None:
    counts = Counter(doubt.kind for doubt in doubts).most_common()
    title = f"doubts: {kind} only" if kind else "doubts"
    body = framed(canvas, title, joined(*(f"{count:,} {name}" for name, count in counts)))
    if not doubts:
        body.text(2, 0, "none", FAINT)
        return
    body.text(2, 0, f"{'#':>5} {'time, s':>9} {'unit':>5}  {'kind':<10}reason", FAINT)
    for y, rank in enumerate(page_with(index, len(doubts), canvas.height - ROWS_ABOVE_LIST), 1):
        doubt, ink = doubts[rank], BOLD | REVERSE if rank == index else PLAIN
        x = body.text(0, y, "▸ " if rank == index else "  ", BOLD)
        x = body.text(x, y, f"{rank + 1:>5} {doubt.time_s:9.3f} ", ink)
        x = body.text(x, y, f"{doubt.unit or '':>5}", unit_ink(doubt.unit) | ink & REVERSE)
        body.text(x, y, f"  {doubt.kind:<10}{doubt.reason}", ink)
