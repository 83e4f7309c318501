"""The whole record at a glance: signal, residual, firings, where the work is, and force."""

import numpy as np
from textual.geometry import Region

from ....engine.model import Samples, Times
from ...core.drawing.frame import channels_shown, framed, joined
from ...core.drawing.lanes import channels_for
from ...core.drawing.scene_drawing import Hit, SceneDrawing
from ...core.state.scene import Scene
from ...plotting.axes import Plot, round_up, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, ALERT, FAINT, GOOD, NOTICE, PLAIN, Ink
from . import timeline
from .parts import channel_name
from .timeline import LEFT

UNSURE = 0.9  # a firing of less confidence is counted as unsure
COUNT_ROWS = 3
LEAST_ROWS = 2  # of a lane: in one row, an envelope is a flat line
MIN_COUNT_S = 0.25  # firings are counted over at least this, so that the line is a rate


def _draw(canvas: Canvas, scene: Scene) -> None:
    area, recording = timeline.plot_area(canvas, scene), scene.state.recording
    fixed = 2 + bool(recording.force)  # the lanes of the residual, the firings and the force
    room = max(area.height - COUNT_ROWS, 1)
    channels = min(len(scene.state.channels), max(room // LEAST_ROWS - fixed, 1))
    rows = max(room // (channels + fixed), 1)
    lanes = [Region(0, 1 + i * rows, area.right, rows) for i in range(channels + fixed)]
    shown, scale = channels_shown(channels, len(recording.emg_channels)), ""
    if scene.survey:
        scale_mv = round_up(float(scene.survey.peak_mv.max()))
        scale = f"peaks within ±{voltage_label(scale_mv)}"
        steps = canvas.part(*area).steps
        peaks_mv = scene.survey.peaks_mv(np.linspace(*scene.range_s, steps + 1))
        for channel, lane in zip(
            channels_for(scene.state, scene.unit, channels), lanes, strict=False
        ):
            name = channel_name(scene, channel, LEFT - 2)
            _draw_envelope(canvas.part(*lane), scene, name, peaks_mv[channel], scale_mv, PLAIN)
        lane_canvas = canvas.part(*lanes[channels])
        _draw_envelope(lane_canvas, scene, "residual", peaks_mv[-1], scale_mv, NOTICE)
    else:
        canvas.text(LEFT, 1, "The signal has not been surveyed yet.", FAINT)
    framed(canvas, "overview", joined(scale, shown, timeline.force_note(scene)))
    _draw_firings(canvas.part(*lanes[channels + 1]), scene)
    if recording.force:
        canvas.text(1, lanes[-1].y + rows // 2, "force", FAINT)
        timeline.draw_force(canvas, scene, Region(LEFT, lanes[-1].y, area.width, rows))
    _draw_counts(canvas.part(0, max(area.bottom - COUNT_ROWS, 1), area.right, COUNT_ROWS), scene)
    timeline.draw_time_axis(canvas, scene)


def _draw_envelope(
    lane: Canvas, scene: Scene, name: str, peaks_mv: Samples, scale_mv: float, ink: Ink
) -> None:
    lane.text(1, (lane.height - 1) // 2, name, FAINT)
    plot = Plot(lane.part(LEFT), scene.range_s, (-scale_mv, scale_mv))
    if plot.canvas.width:
        swings_mv = np.outer(peaks_mv, (0, 1, -1, 0)).ravel()
        plot.line(np.repeat(plot.x_of_steps(), 4), swings_mv, ink)


def _draw_firings(lane: Canvas, scene: Scene) -> None:
    plot = Plot(lane.part(LEFT), scene.range_s)
    at_s, times_s = plot.x_of_dots(), scene.state.decomposition.firings.time_s
    reach_s = max(scene.span_s / max(plot.canvas.width, 1), MIN_COUNT_S) / 2
    edges_s = np.clip((at_s - reach_s, at_s + reach_s), 0, scene.state.recording.duration_s)
    per_s = np.diff(times_s.searchsorted(edges_s), axis=0)[0] / np.diff(edges_s, axis=0)[0]
    top = round_up(float(per_s.max(initial=0)))
    timeline.draw_scale(lane.part(0, 0, LEFT, 1), 0, top)
    if lane.height > 1:
        lane.text(0, lane.height // 2, "firings/s", FAINT)
    else:
        lane.text(1, 0, "1/s", FAINT)
    Plot(plot.canvas, scene.range_s, (0.0, top)).line(at_s, per_s, ACCENT)


def _draw_counts(rows: Canvas, scene: Scene) -> None:
    """Write in each column how many there are of each kind, or + for more than 9."""
    firings = scene.state.decomposition.firings
    odd_s = [train.time_s[1:][train.outliers] for train in scene.state.trains.values()]
    kinds: list[tuple[str, Times, Ink]] = [
        ("unsure", firings.time_s[firings.confidence < UNSURE], NOTICE),
        ("odd IPIs", np.concatenate([np.empty(0), *odd_s]), ALERT),
        ("decided", firings.time_s[firings.by_operator], GOOD),
    ]
    for row, (name, times_s, ink) in enumerate(kinds):
        counts, _ = np.histogram(times_s, max(rows.width - LEFT, 1), scene.range_s)
        rows.text(1, row, name, FAINT)
        for column in np.flatnonzero(counts).tolist():
            rows.text(LEFT + column, row, str(counts[column]) if counts[column] < 10 else "+", ink)


OVERVIEW = SceneDrawing(
    "view",
    _draw,
    lambda _, scene: (scene.state.decomposition, scene.range_s, scene.survey, scene.unit),
    timeline.draw_time_cursor,
    lambda canvas, scene, column, _: Hit(timeline.time_at(canvas, scene, column), scene.unit),
)
