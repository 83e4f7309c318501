"""The edits of whole trains that are on offer, and the evidence for the chosen one."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....engine.editing.previews import Preview
from ...core.drawing.frame import ROWS_ABOVE_LIST, framed, page_with
from ...core.drawing.names import unit_label
from ...core.drawing.previews import draw_intervals, draw_shapes
from ...core.pane import Drawing
from ...core.state.state import State
from ...plotting.canvas import Canvas
from ...plotting.ink import ALERT, BOLD, PLAIN, REVERSE, unit_ink
from ...plotting.table import Columns

FIGURES = {
    "conflicts": lambda preview: str(preview.conflicts_s.size),
    "distance": lambda preview: f"{preview.distance:.2f}",
    "timing": lambda preview: f"{preview.gain_nats:+.0f}",
    "shared": lambda preview: str(preview.shared),
    "apart": lambda preview: f"{preview.separation:.1f} sd",
}


@dataclass(frozen=True, eq=False)
class PreviewList:
    state: State
    previews: Sequence[Preview]
    index: int
    title: str  # before the unit's name
    figures: tuple[str, ...]  # of `FIGURES`
    by_partner: bool  # whether a row is named by the other unit, or else by its firings

    @property
    def chosen(self) -> Preview:
        return self.previews[self.index]


def listed(shown: PreviewList, height: int) -> range:
    """Return the indices of the previews that a list pane of this height shows."""
    return page_with(shown.index, len(shown.previews), height - ROWS_ABOVE_LIST)


def _row_name(shown: PreviewList, preview: Preview) -> str:
    if shown.by_partner:
        return unit_label(shown.state.decomposition.units[preview.units[1]])
    if preview.leaving is None:
        unit = preview.units[0]
        return f"{preview.before[unit].size} to {len(preview.after.get(unit, ()))}"
    sizes = " + ".join(str(train_s.size) for train_s in preview.after.values())
    return f"{preview.at_s[0]:.2f} s on" if len(preview.at_s) == 1 else sizes


def _draw_list(canvas: Canvas, shown: PreviewList) -> None:
    own = unit_label(shown.state.decomposition.units[shown.chosen.units[0]])
    body = framed(canvas, f"{shown.title} MU {own}", "likeliest first" * (len(shown.previews) > 1))
    columns = Columns([max(len(name) + 1, 8 * (name == "apart")) for name in shown.figures])
    start = columns.draw_heading(body, "unit" if shown.by_partner else "firings", shown.figures)
    for y, index in enumerate(listed(shown, canvas.height), 1):
        preview, here = shown.previews[index], index == shown.index
        body.text(0, y, "▸" * here, BOLD)
        ink = (unit_ink(preview.units[1]) if shown.by_partner else PLAIN) | REVERSE * here
        body.part(0, 0, max(start, 0)).text(2, y, _row_name(shown, preview), ink)
        inks = {"conflicts": ALERT} if preview.conflicts_s.size else {}
        cells = [(FIGURES[n](preview), inks.get(n, PLAIN) | BOLD * here) for n in shown.figures]
        columns.draw_row(body, y, cells)


def _draw_shapes(canvas: Canvas, shown: PreviewList) -> None:
    draw_shapes(canvas, shown.chosen, shown.state.recording.rate_hz, divided=True)


def _draw_intervals(canvas: Canvas, shown: PreviewList) -> None:
    draw_intervals(canvas, shown.chosen, shown.state.recording)


CHOICES = Drawing("choices", _draw_list, lambda _, shown: shown.chosen)
SHAPES = Drawing("shapes", _draw_shapes, CHOICES.needs)
JOINT_INTERVALS = Drawing("joint", _draw_intervals, CHOICES.needs)
