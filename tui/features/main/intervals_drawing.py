"""A strip of inter-pulse intervals for each unit, over the force, for the whole record."""

from ....engine.analysis.firing.train import Train
from ....engine.model import Channel
from ...core.drawing.frame import framed, joined, shown_of
from ...core.drawing.trains import TOP_OF_SCALE, draw_dots, force_outline
from ...core.pane import Drawing
from ...core.state.state import State
from ...plotting.axes import Plot, draw_cursor, draw_x_axis, round_up
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN, REVERSE, Ink, unit_ink

GUTTER = 10  # columns for a unit's number and the top of its scale
MAX_STRIP_ROWS = 4
FORCE_ROWS = 3


def rows_wanted(state: State, most: int) -> int:
    """Return the height, up to `most`, that strips of one size fill. Other panes get the rest."""
    fixed, units = 2 + _force_rows(most, state), max(len(state.trains), 1)
    strip = min(max((most - fixed) // units, 1), MAX_STRIP_ROWS)
    return min(max(fixed + units * strip, most // 2 + 1), most)


def _force_rows(height: int, state: State) -> int:
    if not state.recording.force:
        return 0
    return FORCE_ROWS if height > 3 * FORCE_ROWS else 1


def _shown_units(state: State, room: int) -> list[int]:
    """Return the first units, the last of which give way to the highlighted and selected."""
    wanted = dict.fromkeys((*state.units_in_focus[:1], state.place.unit, *state.units_in_focus))
    focus = [unit for unit in wanted if unit and unit in state.trains][:room]
    others = [unit for unit in state.trains if unit not in focus]
    return sorted(others[: room - len(focus)] + focus)


def _strips(canvas: Canvas, state: State) -> dict[int, Canvas]:
    rows = max(canvas.height - 2 - _force_rows(canvas.height, state), 0)
    units = _shown_units(state, rows) if rows else []
    height = min(rows // max(len(units), 1), MAX_STRIP_ROWS)
    return {unit: canvas.part(0, 1 + i * height, None, height) for i, unit in enumerate(units)}


def _draw(canvas: Canvas, state: State) -> None:
    strips, range_s = _strips(canvas, state), (0.0, state.recording.duration_s)
    note = joined(shown_of(len(strips), len(state.trains)), "each from 0 to the ms at its left")
    framed(canvas, "intervals", note if strips else "")
    draw_x_axis(canvas.part(GUTTER, max(canvas.height - 1, 1)), range_s, "s")
    for unit, strip in strips.items():
        strip.remembered(_draw_train, unit, state.trains[unit], range_s, unit_ink(unit))
    if state.recording.force:
        rows = _force_rows(canvas.height, state)
        strip = canvas.part(0, max(canvas.height - 1 - rows, 1), None, rows)
        strip.remembered(_draw_force, state.recording.force, range_s)


def _draw_train(
    strip: Canvas, unit: int, train: Train, range_s: tuple[float, float], ink: Ink
) -> None:
    strip.text_right(3, 0, str(unit), ink | BOLD)
    if train.median_s is None:
        return
    top_s = round_up(TOP_OF_SCALE * train.median_s)
    strip.text_right(GUTTER - 1, 0, f"{1000 * top_s:.0f}", FAINT)
    draw_dots(Plot(strip.part(GUTTER), range_s, (0.0, top_s)), unit, train)


def _draw_force(strip: Canvas, force: Channel, range_s: tuple[float, float]) -> None:
    times_s, values = force_outline(force, range_s)
    gutter = strip.part(0, 0, GUTTER - 1)
    gutter.text(0, min(strip.height - 1, 1), force.unit if strip.height > 1 else "force", FAINT)
    if not values.size:
        return
    low, high = min(float(values.min()), 0), max(float(values.max()), 0)
    if strip.height > 1:
        gutter.text(0, 0, "force", FAINT)
        gutter.text_right(gutter.width, 0, f" {high:.2g}" if high < 10 else f" {high:.0f}", FAINT)
    plot = Plot(strip.part(GUTTER), range_s, (low, high if high > low else low + 1))
    plot.line(times_s, values, PLAIN)


def _draw_cursor(canvas: Canvas, state: State) -> None:
    for unit, strip in _strips(canvas, state).items():
        if unit in state.units_in_focus:
            strip.text_right(3, 0, str(unit), unit_ink(unit) | REVERSE)
    plot = Plot(canvas.part(GUTTER, 1), (0.0, state.recording.duration_s))
    draw_cursor(plot, state.place.time_s)


INTERVALS = Drawing(
    "intervals",
    _draw,
    lambda canvas, state: (state.trains, list(_strips(canvas, state))),
    _draw_cursor,
)
