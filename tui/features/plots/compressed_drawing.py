"""The time-compressed signal, in lines like a text, with the skipped milliseconds marked."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....engine.conditioning.compression import compress
from ....engine.conditioning.filters import read_filtered
from ....engine.conditioning.noise import noise_sd_mv
from ....engine.model import Recording, Settings
from ...core.drawing.frame import channels_shown, framed, joined
from ...core.drawing.lanes import channels_for
from ...core.drawing.scene_drawing import Hit, SceneDrawing
from ...core.state.scene import Scene
from ...plotting.axes import Plot, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, NOTICE, unit_ink
from .parts import channel_name

GUTTER = 10
LABEL_ROWS = 2  # over each line: the skipped milliseconds, and the units
LANE_ROWS = 4  # at least, where the screen is high enough
MAX_PAGE_S = 10.0  # bounds the reading where the record is quiet
MIN_SPAN_COLUMNS = 12  # with less left in a line, a stretch that does not fit starts the next

_noise_mv = lru_cache(maxsize=2)(noise_sd_mv)


@dataclass(frozen=True)
class ActiveSpan:
    """An active stretch of the signal, or as much of one as its line holds."""

    line: int
    column: int
    width: int
    range_s: tuple[float, float]
    skipped_s: float  # just before it


@dataclass(frozen=True)
class Page:
    range_s: tuple[float, float]
    spans: tuple[ActiveSpan, ...]

    def holds(self, time_s: float) -> bool:
        return self.range_s[0] <= time_s <= self.range_s[1]


def _shape(canvas: Canvas, scene: Scene) -> tuple[int, int, int]:
    """Return the number of lines, of channels in each, and of rows for a channel."""
    room = max(canvas.height - 1, LABEL_ROWS + 1)
    channels = min(len(scene.state.channels), max((room - LABEL_ROWS) // 2, 1))
    lines = max(room // (LABEL_ROWS + channels * LANE_ROWS), 1)
    return lines, channels, (room // lines - LABEL_ROWS) // channels


def page_from(canvas: Canvas, scene: Scene, start_s: float) -> Page:
    state, size = scene.state, (max(canvas.width - GUTTER, 4), _shape(canvas, scene)[0])
    return _page(state.recording, state.decomposition.settings, start_s, scene.column_s, size)


@lru_cache(maxsize=8)
def _page(
    recording: Recording, settings: Settings, start_s: float, column_s: float, size: tuple[int, int]
) -> Page:
    (columns, lines), rate_hz = size, recording.rate_hz
    threshold_mv = _noise_mv(recording, settings.band) * np.float32(settings.threshold_sd)
    stop_s = min(start_s + MAX_PAGE_S, recording.duration_s)
    samples = round(start_s * rate_hz), round(stop_s * rate_hz)
    spans: list[ActiveSpan] = []
    line, column, reached_s = 0, 0, start_s
    for first, last in compress(recording, settings.band, threshold_mv, *samples):
        from_s, to_s = first / rate_hz, last / rate_hz
        while from_s < to_s:
            wanted = max(math.ceil((to_s - from_s) / column_s - 1e-9), 1)
            if column and columns - column - 1 < min(wanted, MIN_SPAN_COLUMNS):
                line, column = line + 1, 0
            if line == lines:
                return Page((start_s, from_s), tuple(spans))
            width = min(wanted, columns - column - 1)
            until_s = to_s if width == wanted else from_s + width * column_s
            spans.append(ActiveSpan(line, column + 1, width, (from_s, until_s), from_s - reached_s))
            column, from_s, reached_s = column + 1 + width, until_s, until_s
    return Page((start_s, stop_s), tuple(spans))


def _plot(canvas: Canvas, scene: Scene, span: ActiveSpan) -> Plot:
    """Return a span's place, with its labels and all its lanes."""
    _, channels, rows = _shape(canvas, scene)
    height, from_s = LABEL_ROWS + channels * rows, span.range_s[0]
    area = canvas.part(GUTTER + span.column, 1 + span.line * height, span.width, height)
    return Plot(area, (from_s, from_s + span.width * scene.column_s))


def _draw(canvas: Canvas, scene: Scene) -> None:
    state, page = scene.state, page_from(canvas, scene, scene.page_s)
    (_, channels, rows), settings = _shape(canvas, scene), state.decomposition.settings
    scale_mv, rate_hz = state.visible.scale_mv, state.recording.rate_hz
    kept_s = sum(span.range_s[1] - span.range_s[0] for span in page.spans)
    note = joined(
        "{:.3f} to {:.3f} s".format(*page.range_s),
        f"±{voltage_label(scale_mv)}",
        f"{1000 * scene.column_s:g} ms a column",
        channels_shown(channels, len(state.recording.emg_channels)),
        f"{kept_s / (page.range_s[1] - page.range_s[0] or 1):.0%} kept",
        f"threshold {settings.threshold_sd:g} SD",
    )
    framed(canvas, "compressed", note)
    if not page.spans:
        canvas.text(1, 1, "Nothing passes the threshold here.")
    height, shown = LABEL_ROWS + channels * rows, channels_for(state, scene.unit, channels)
    for span in page.spans:
        line = canvas.part(0, 1 + span.line * height, None, height)
        plot = _plot(canvas, scene, span)
        if span.column == 1:
            line.text(0, 0, "skip ms", FAINT)
            line.text(0, 1, f"{span.range_s[0]:.3f} s")
            for index, channel in enumerate(shown):
                name = channel_name(scene, channel, GUTTER - 1)
                line.text(0, LABEL_ROWS + index * rows + (rows - 1) // 2, name, FAINT)
        if (skipped_ms := 1000 * span.skipped_s) >= 0.05:
            line.rule(GUTTER + span.column - 1, FAINT, "│")
            label = f"{skipped_ms:.1f}" if skipped_ms < 0.95 else f"{skipped_ms:.0f}"
            line.text(GUTTER + span.column, 0, label, FAINT)
        first, last = (round(time_s * rate_hz) for time_s in span.range_s)
        signal = read_filtered(state.recording, settings.band, first, last + 1)
        for index, channel in enumerate(shown):
            lane = plot.canvas.part(0, LABEL_ROWS + index * rows, None, rows)
            times_s = np.arange(first, last + 1) / rate_hz
            Plot(lane, plot.x_range, (-scale_mv, scale_mv)).line(times_s, signal[channel])
        firings, end = state.decomposition.firings.between(*span.range_s), -1
        for time_s, unit in zip(firings.time_s.tolist(), firings.unit.tolist(), strict=True):
            column = max(GUTTER + span.column + plot.column(time_s), end + 1)
            end = line.text(column, 1, str(unit), unit_ink(unit) | BOLD)


def _overlay(canvas: Canvas, scene: Scene) -> None:
    """Draw the cursor. In a skipped stretch it is drawn at the start of the next span."""
    spans = page_from(canvas, scene, scene.page_s).spans
    if spans:
        span = next((each for each in spans if scene.time_s < each.range_s[1]), spans[-1])
        plot = _plot(canvas, scene, span)
        column = min(max(plot.column(scene.time_s), 0), span.width - 1)
        plot.canvas.rule(column, NOTICE)
        plot.canvas.text(column, plot.canvas.height - 1, "▲", NOTICE | BOLD)


def _hit(canvas: Canvas, scene: Scene, column: int, row: int) -> Hit | None:
    _, channels, rows = _shape(canvas, scene)
    line = (row - 1) // (LABEL_ROWS + channels * rows)
    for span in page_from(canvas, scene, scene.page_s).spans:
        if span.line == line and -1 <= (inside := column - GUTTER - span.column) < span.width:
            return Hit(span.range_s[0] + (max(inside, 0) + 0.5) * scene.column_s, scene.unit)
    return None


def _needs(canvas: Canvas, scene: Scene) -> object:
    state = scene.state
    shown = channels_for(state, scene.unit, _shape(canvas, scene)[1])
    return state.decomposition, scene.page_s, scene.column_s, state.visible.scale_mv, shown


COMPRESSED = SceneDrawing("view", _draw, _needs, _overlay, _hit)
