"""The frame of a display along the record's time: its axis, its cursor, and the force."""

from math import isclose

import numpy as np
from textual.geometry import Region

from ...core.drawing.findings import mark_excluded, mark_findings
from ...core.drawing.frame import page_of_units
from ...core.drawing.trains import force_outline
from ...core.state.scene import Scene
from ...plotting.axes import Plot, draw_cursor, draw_x_axis, round_up
from ...plotting.canvas import Canvas
from ...plotting.ink import FAINT, NOTICE, PLAIN, REVERSE, Ink

LEFT, RIGHT = 10, 7  # columns for the scale on each side
MAX_STRIP_ROWS = 12
STEPS = (1, 2, 2.5, 3, 4, 5)  # from one label of a scale to the next


def plot_area(canvas: Canvas, scene: Scene) -> Region:
    """Return what lies between the title, any findings, the time axis and the two scales."""
    right = RIGHT if scene.state.recording.force else 1
    rows = canvas.height - 2 - bool(scene.state.decomposition.findings)
    return Region(LEFT, 1, max(canvas.width - LEFT - right, 1), max(rows, 1))


def unit_strips(canvas: Canvas, scene: Scene, least_rows: int) -> dict[int, Region]:
    """Give each unit of the selected one's page a strip, with the scale at its left."""
    area = plot_area(canvas, scene)
    if not scene.units:
        return {}
    units = page_of_units(scene.units, (scene.unit,), area.height // least_rows)
    rows = min(area.height, MAX_STRIP_ROWS * len(units))
    tops = [area.bottom - rows + i * rows // len(units) for i in range(len(units) + 1)]
    return {
        unit: Region(0, tops[i], area.right, tops[i + 1] - tops[i]) for i, unit in enumerate(units)
    }


def draw_time_axis(canvas: Canvas, scene: Scene) -> None:
    """Draw the axis, under a row for the automatic run's findings if it has any."""
    area, findings = plot_area(canvas, scene), scene.state.decomposition.findings
    if findings:
        canvas.text(1, area.bottom, "findings", FAINT)
        mark_findings(canvas.part(area.x, area.bottom, area.width), scene.range_s, findings)
        excluded_s = scene.state.decomposition.excluded_s
        mark_excluded(canvas.part(area.x, area.bottom, area.width), scene.range_s, excluded_s)
    draw_x_axis(canvas.part(area.x, area.bottom + bool(findings), area.width), scene.range_s, "s")


def draw_time_cursor(canvas: Canvas, scene: Scene) -> None:
    area = plot_area(canvas, scene)
    plot = Plot(canvas.part(area.x, area.y, area.width), scene.range_s)
    draw_mark(plot, scene)
    draw_cursor(plot, scene.time_s)


def draw_mark(plot: Plot, scene: Scene) -> None:
    """Draw the mark, if there is one, and a bar along the top from there to the cursor."""
    if (mark_s := scene.state.mark_s) is None:
        return
    first, last = sorted(
        plot.column(np.clip(each, *plot.x_range)) for each in (mark_s, scene.time_s)
    )
    plot.canvas.text(first, 0, "─" * (last - first + 1), NOTICE)
    plot.rule(mark_s, NOTICE)
    plot.canvas.text(plot.column(mark_s), 0, "v", NOTICE | REVERSE)


def time_at(canvas: Canvas, scene: Scene, column: int) -> float:
    area = plot_area(canvas, scene)
    return scene.start_s + scene.span_s * min(max((column - area.x + 0.5) / area.width, 0), 1)


def draw_scale(gutter: Canvas, low: float, high: float, *, right: bool = False) -> None:
    """Label the top of a plot's range, and its foot and round values between as there is room."""
    steps = {parts: (high - low) / parts for parts in range(2, min(gutter.height // 3, 6) + 1)}
    parts = max((n for n, step in steps.items() if isclose(round_up(step, STEPS), step)), default=1)
    for part in range(gutter.height < 3, parts + 1):
        row = min(int((1 - part / parts) * gutter.height), gutter.height - 1)
        value = low + (high - low) * part / parts
        label = f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
        if right:
            gutter.text(0, row, f"│{label}", FAINT)
        else:
            gutter.text_right(gutter.width, row, f"{label}┤", FAINT)


def draw_force(canvas: Canvas, scene: Scene, area: Region, ink: Ink = PLAIN) -> None:
    """Draw the force across an area, with its scale at the right. Zooming keeps the scale."""
    recording = scene.state.recording
    if not recording.force:
        return
    _, whole = force_outline(recording.force, (0.0, recording.duration_s))
    if not whole.size:
        return
    low = -round_up(-float(whole.min())) if whole.min() < -0.05 * abs(whole.max()) else 0.0
    high = round_up(float(whole.max())) if whole.max() > 0 or not low else 0.0
    plot = Plot(canvas.part(*area), scene.range_s, (low, high))
    plot.line(*force_outline(recording.force, scene.range_s), ink)
    draw_scale(canvas.part(area.right, area.y, None, area.height), low, high, right=True)


def force_note(scene: Scene) -> str:
    force = scene.state.recording.force
    return f"force at the right{f' in {force.unit}' if force.unit else ''}" if force else ""
