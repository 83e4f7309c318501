"""The evidence for a doubt about whole trains, which takes the place of the other panes."""

from ....engine.editing.previews import Preview
from ...core.drawing.previews import draw_intervals, draw_shapes
from ...core.pane import Drawing
from ...core.state.state import State
from ...plotting.canvas import Canvas

SHAPES_SHARE = 0.42  # of the height


def shown_preview(state: State) -> Preview | None:
    """Return the doubt's preview, unless the operator has turned to another candidate."""
    remedy = state.remedy
    return remedy.preview if remedy and state.highlighted is remedy.proposed else None


def _draw(canvas: Canvas, state: State) -> None:
    if preview := shown_preview(state):
        rows = round(SHAPES_SHARE * canvas.height)
        draw_shapes(canvas.part(0, 0, None, rows), preview, state.recording.rate_hz, divided=False)
        draw_intervals(canvas.part(0, rows), preview, state.recording)


EVIDENCE = Drawing("evidence", _draw, lambda _, state: [shown_preview(state)])
