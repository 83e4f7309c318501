"""The list of doubts, worst first."""

from collections import Counter
from collections.abc import Sequence

from ....engine.review import Doubt
from ...core.drawing.frame import ROWS_ABOVE_LIST, framed, joined, page_with
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN, REVERSE, unit_ink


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
