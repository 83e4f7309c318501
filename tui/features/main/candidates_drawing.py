"""The ranked candidates."""

from collections.abc import Sequence

from ....engine.model import Candidate
from ...core.drawing.frame import ROWS_ABOVE_LIST, framed, page_of
from ...core.pane import Drawing
from ...core.state.state import State
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, GOOD, PLAIN, REVERSE, unit_ink
from ...plotting.table import Columns

COLUMN_CELLS = {"error": 6, "A": 5, "XN": 5, "due": 4, "ok": 3}
NARROW_COLUMNS = ("error", "due", "ok")
UNIT_CELLS = 9  # the least room for a mark and a label such as 1+5+12
_DUE = {True: "yes", False: "no", None: "-"}


def _draw(canvas: Canvas, state: State) -> None:
    candidates, chosen = state.query.candidates, state.highlighted
    now = "+".join(map(str, sorted(state.query.firings.unit.tolist())))
    body = framed(canvas, "candidates", f"now {now}" if now else "", divided=True)
    if not candidates:
        body.text(1, 0, "no unit yet", FAINT)
        return
    wide = body.width >= UNIT_CELLS + sum(COLUMN_CELLS.values())
    names = tuple(COLUMN_CELLS) if wide else NARROW_COLUMNS
    columns = Columns([COLUMN_CELLS[name] for name in names])
    columns.draw_heading(body, "unit", names)
    for y, candidate in enumerate(listed_candidates(state, canvas.height), 1):
        cells, ink = _cells(candidate), BOLD if candidate is chosen else PLAIN
        figures = [(cells[name], GOOD if name == "ok" else ink) for name in names]
        columns.draw_row(body, y, figures, len(candidate.label) + 2)
        x = body.text(0, y, "▸ " if candidate is chosen else "  ", BOLD)
        if not candidate.units:
            body.text(x, y, candidate.label, REVERSE if candidate is chosen else PLAIN)
        for place, unit in enumerate(candidate.units):
            x = body.text(x, y, "+" if place else "")
            x = body.text(x, y, str(unit), unit_ink(unit) | (REVERSE if candidate is chosen else 0))


def listed_candidates(state: State, height: int) -> Sequence[Candidate]:
    """Return the candidates that a pane of this height shows."""
    candidates = state.query.candidates
    index = candidates.index(state.highlighted) if state.highlighted in candidates else 0
    return page_of(candidates, index, height - ROWS_ABOVE_LIST)


def _cells(candidate: Candidate) -> dict[str, str]:
    match = candidate.match
    return {
        "error": _number(match.error),
        "A": _number(match.gain),
        "XN": _number(match.shape_error),
        "due": _DUE[candidate.due],
        "ok": "ok" if candidate.acceptable else "",
    }


def _number(value: float) -> str:
    """Write a number in four cells."""
    texts = (f"{value:.{decimals}f}" for decimals in (2, 1, 0))
    return next((text for text in texts if len(text) <= 4), "huge")


CANDIDATES = Drawing("candidates", _draw, lambda _, state: (state.query, state.highlighted))
