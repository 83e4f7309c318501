"""The list of doubts, worst first."""

from collections import Counter
from collections.abc import Sequence

from ....engine.review import Doubt
from ....engine.review.outlook import Outlook
from ...core.drawing.frame import ROWS_ABOVE_LIST, framed, joined, page_with
from ...core.drawing.status import draw_notice
from ...core.key_names import key_of
from ...core.state.state import State
from ...core.wording import counted
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN, REVERSE, unit_ink


def errors_in_words(outlook: Outlook) -> str:
    """Say how many errors remain and, if most lie in one place, what can be done about it."""
    count = round(outlook.errors)
    errors = f"About {counted(count, 'error')} probably remain{'s' * (count == 1)}"
    if stretch_s := outlook.worst_stretch_s:
        where = f"from {stretch_s[0]:.1f} to {stretch_s[1]:.1f} s"
        return f"{errors}, most {where}. {key_of('exclude')} excludes a stretch."
    if units := outlook.worst_units:
        where = f"in unit{'s' * (len(units) > 1)} {', '.join(map(str, units))}"
        return f"{errors}, most {where}. {key_of('merge')} merges, {key_of('label')} rejects."
    return f"{errors}: accuracy {outlook.accuracy or 0:.1%}."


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
