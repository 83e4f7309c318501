"""The prompt, which takes the place of the notice while it is open."""

from rich.cells import cell_len

from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD, FAINT, PLAIN, REVERSE
from ..state.prompt import Prompt

HINT = "enter accepts, esc cancels"
MIN_TEXT_CELLS = 12  # a long label gives way to these


def draw_prompt(canvas: Canvas, prompt: Prompt) -> None:
    label = canvas.part(0, 0, max(canvas.width - MIN_TEXT_CELLS, 0))
    start = min(label.text(1, 0, prompt.label.rstrip(": ") + ":", ACCENT | BOLD), label.width)
    line, before = canvas.part(start + 1), prompt.before[-canvas.width :]
    while before and cell_len(before) > line.width - 2:
        before = before[1:]
    x = line.text(0, 0, before, REVERSE if prompt.suggested else PLAIN)
    x = line.text(x, 0, prompt.after[:1] or " ", REVERSE)
    if line.text(x, 0, prompt.after[1:]) + len(HINT) + 3 < line.width:
        line.text_right(line.width - 1, 0, HINT, FAINT)
