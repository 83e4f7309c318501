"""The list of units, with the offset of each template that is placed on the close-up."""

from dataclasses import dataclass

import numpy as np

from ...core.drawing.frame import ROWS_ABOVE_LIST, framed, page_of_units
from ...core.drawing.names import unit_label
from ...core.pane import Drawing
from ...core.state.state import State
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, REVERSE, unit_ink
from ...plotting.table import Columns


@dataclass(frozen=True, eq=False)
class Arrangement:
    state: State  # whose highlighted candidate holds the templates that are laid
    unit: int | None  # the chosen one

    def listed(self, height: int) -> list[int]:
        units, chosen = list(self.state.decomposition.units), (self.unit,) if self.unit else ()
        return page_of_units(units, chosen, height - ROWS_ABOVE_LIST)


def _draw(canvas: Canvas, shown: Arrangement) -> None:
    query, laid = shown.state.query, shown.state.highlighted
    left = query.waveform - laid.fit if laid else query.waveform
    share = np.square(left).sum() / (np.square(query.waveform).sum() or 1)
    body = framed(canvas, "templates", f"{share:.1%} remains", divided=True)
    start = Columns([10]).draw_heading(body, "unit", ["laid at ms"])
    times_s = {member.unit: member.time_s for member in laid.members} if laid else {}
    for y, unit in enumerate(shown.listed(canvas.height), 1):
        here, label = unit == shown.unit, unit_label(shown.state.decomposition.units[unit])
        body.text(0, y, "▸" * here, BOLD)
        body.part(0, 0, max(start + 3, 0)).text(2, y, label, unit_ink(unit) | REVERSE * here)
        if unit in times_s:
            offset_ms = 1000 * (times_s[unit] - query.time_s)
            body.text_right(body.width - 1, y, f"{offset_ms:+.2f}", BOLD)


ARRANGEMENT = Drawing("arrangement", _draw)
