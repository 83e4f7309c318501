"""The ranked candidates."""

from ....engine.model import Candidate
from ...core.drawing.frame import framed, page_with
from ...core.pane import Display
from ...core.state.state import State
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, GOOD, PLAIN, REVERSE, unit_ink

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
    heading = "".join(name.rjust(COLUMN_CELLS[name]) for name in names)
    body.text(2, 0, "unit", FAINT)
    start = body.text_right(body.width - 1, 0, heading, FAINT)
    index = candidates.index(chosen) if chosen in candidates else 0
    for y, candidate in enumerate(
        candidates[page_with(index, len(candidates), body.height - 1)], 1
    ):
        cells, x = _cells(candidate), start
        for name in names:
            ink = GOOD if name == "ok" else BOLD if candidate is chosen else PLAIN
            text = cells[name].rjust(COLUMN_CELLS[name])
            covered = x + len(text) - len(cells[name]) <= len(candidate.label) + 2
            x = body.text(x, y, " " * len(text) if covered else text, ink)
        x = body.text(0, y, "▸ " if candidate is chosen else "  ", BOLD)
        if not candidate.units:
            body.text(x, y, candidate.label, REVERSE if candidate is chosen else PLAIN)
        for place, unit in enumerate(candidate.units):
            x = body.text(x, y, "+" if place else "")
            x = body.text(x, y, str(unit), unit_ink(unit) | (REVERSE if candidate is chosen else 0))


def candidate_at(state: State, height: int, row: int) -> Candidate | None:
    """Return the candidate in a row of the pane, whose title and heading take two."""
    candidates = state.query.candidates
    index = candidates.index(state.highlighted) if state.highlighted in candidates else 0
    page = candidates[page_with(index, len(candidates), height - 2)]
    return page[row - 2] if 0 <= row - 2 < len(page) else None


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


CANDIDATES = Display("candidates", _draw, lambda _, state: (state.query, state.highlighted))
