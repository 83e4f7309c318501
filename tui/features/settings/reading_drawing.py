"""How the force and the gain are read, and the force that comes of it."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ....engine.model import Recording
from ....engine.readers import ReadOptions
from ...core.drawing.frame import draw_wrapped, framed, shortened
from ...core.drawing.trains import force_outline
from ...core.pane import Drawing
from ...plotting.axes import Plot, draw_x_axis
from ...plotting.canvas import Canvas
from ...plotting.ink import ALERT, BOLD, FAINT, NOTICE, PLAIN, REVERSE

GUTTER = 10


class Field(NamedTuple):
    option: str  # of `ReadOptions`
    name: str
    meaning: str

    def words(self, options: ReadOptions) -> str:
        value = getattr(options, self.option)
        if isinstance(value, str):
            return Path(value).name if self.option == "force_file" else value
        return "-" if value is None else f"{value:.10g}"


FIELDS = (
    Field("force_max", "force maximum", "less the offset; it becomes 100%"),
    Field("force_offset", "force offset", "the value at rest; it becomes 0"),
    Field("force", "force channel", "its name or number, or none"),
    Field("force_file", "force file", "a second file, which holds the force"),
    Field("force_rate_hz", "its rate", "in Hz, if that file does not say"),
    Field("gain", "gain", "the amplifier's; it divides the EMG"),
)


@dataclass(frozen=True)
class Reading:
    applied: ReadOptions
    draft: ReadOptions
    preview: Recording | str  # read with the draft, or why it cannot be
    chosen: int


def _draw_options(canvas: Canvas, reading: Reading) -> None:
    note = "not applied yet" if reading.draft != reading.applied else ""
    body = framed(canvas, "force and gain", note)
    for x, heading in ((2, "option"), (17, "value"), (31, "applied"), (43, "meaning")):
        body.text(x, 0, heading, FAINT)
    for y, field in enumerate(FIELDS, 1):
        chosen, value, old = y - 1 == reading.chosen, reading.draft, reading.applied
        changed = getattr(value, field.option) != getattr(old, field.option)
        body.text(0, y, ("▸ " if chosen else "  ") + field.name, BOLD if chosen else PLAIN)
        ink = (NOTICE if changed else PLAIN) | (REVERSE if chosen else 0)
        body.text(16, y, f" {shortened(field.words(value), 12)} ", ink)
        body.text(31, y, shortened(field.words(old), 11) if changed else "", FAINT)
        body.text(43, y, field.meaning, PLAIN if chosen else FAINT)


def _draw_force(canvas: Canvas, reading: Reading) -> None:
    if isinstance(recording := reading.preview, str):
        draw_wrapped(framed(canvas, "force"), 2, 1, recording, ALERT)
        return
    force, range_s = recording.force, (0.0, recording.duration_s)
    if force is None or not (outline := force_outline(force, range_s))[1].size:
        names = ", ".join(f"{n} {each.name}" for n, each in enumerate(recording.channels, 1))
        words = f"There is no force. Give a channel or a file. The channels are: {names}."
        draw_wrapped(framed(canvas, "force"), 2, 1, words, PLAIN)
        return
    low, high = float(outline[1].min()), float(outline[1].max())
    body = framed(canvas, "force", f"{force.name}, from {low:.4g} to {high:.4g} {force.unit}")
    rows = max(body.height - 1, 0)
    for y, value in ((rows - 1, low), (0, high)):
        body.text_right(GUTTER - 1, y, f"{value:.4g}", FAINT)
    plot = Plot(body.part(GUTTER, 0, None, rows), range_s, (low, high if high > low else low + 1))
    plot.line(*outline)
    draw_x_axis(body.part(GUTTER, rows), range_s, "s")


OPTIONS = Drawing("list", _draw_options)
FORCE = Drawing("force", _draw_force, lambda _, reading: reading.preview)
