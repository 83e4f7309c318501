"""A merger or a split before it is made: the choices, the two shapes, and the intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....engine.analysis.firing.train import Train
from ....engine.editing.previews import MergePreview, Preview, SplitPreview
from ....engine.model import Times
from ...core.drawing.closeup import shown_half_ms
from ...core.drawing.frame import ROWS_ABOVE_LIST, framed, joined, page_with
from ...core.drawing.lanes import strongest_channels
from ...core.drawing.names import unit_label
from ...core.pane import Drawing
from ...core.state.state import State
from ...core.wording import counted
from ...plotting.axes import Plot, draw_x_axis, round_up, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import ALERT, BOLD, FAINT, PLAIN, REVERSE, unit_ink
from ...plotting.table import Columns

MIN_CHANNEL_COLUMNS = 14
GUTTER = 7  # columns for the labels of the intervals' axis
CELL = 9  # columns for each figure of the list
TALLEST_INTERVAL = 2.5  # times the longest median, which shows where a firing was missed


@dataclass(frozen=True, eq=False)
class PreviewList:
    state: State
    previews: Sequence[Preview]
    index: int

    @property
    def chosen(self) -> Preview:
        return self.previews[self.index]


def listed(shown: PreviewList, height: int) -> range:
    """Return the indices of the previews that a list pane of this height shows."""
    return page_with(shown.index, len(shown.previews), height - ROWS_ABOVE_LIST)


def _cells(preview: Preview) -> dict[str, str]:
    cells = {"distance": f"{preview.distance:.2f}", "timing": f"{preview.gain_nats:+.0f}"}
    if isinstance(preview, MergePreview):
        cells["shared"] = str(sum(map(len, preview.trains)) - len(preview.joint_s))
    if isinstance(preview, SplitPreview):
        cells["apart"] = f"{preview.separation:.1f} sd"
    return cells


def _draw_list(canvas: Canvas, shown: PreviewList) -> None:
    merging, units = isinstance(shown.chosen, MergePreview), shown.state.decomposition.units
    own = unit_label(units[shown.chosen.units[0]])
    title = f"merge into MU {own}" if merging else f"split MU {own}"
    body = framed(canvas, title, "likeliest first")
    columns = Columns([CELL] * len(names := _cells(shown.chosen)))
    start = columns.draw_heading(body, "unit" if merging else "firings", names)
    for y, index in enumerate(listed(shown, canvas.height), 1):
        preview, here = shown.previews[index], index == shown.index
        sizes = " + ".join(str(train.size) for train in preview.trains)
        label = unit_label(units[preview.units[1]]) if merging else sizes
        body.text(0, y, "▸" * here, BOLD)
        ink = (unit_ink(preview.units[1]) if merging else PLAIN) | REVERSE * here
        body.part(0, 0, max(start, 0)).text(2, y, label, ink)
        ink = BOLD if here else PLAIN
        columns.draw_row(body, y, [(text, ink) for text in _cells(preview).values()])


def _draw_shapes(canvas: Canvas, shown: PreviewList) -> None:
    preview, rate_hz = shown.chosen, shown.state.recording.rate_hz
    both = np.concatenate(preview.waves, axis=1)
    scale_mv = round_up(float(np.abs(both).max()))
    lag = f"lag {1000 * preview.lag_s:+.2f} ms" if isinstance(preview, MergePreview) else ""
    body = framed(canvas, "shapes", joined(f"±{voltage_label(scale_mv)}", lag), divided=True)
    length = preview.waves[0].shape[1]
    times_ms = 1000 * (np.arange(length) - length // 2) / rate_hz
    half_ms = shown_half_ms(rate_hz)
    channels = strongest_channels(both, body.width // MIN_CHANNEL_COLUMNS)
    for channel, (x, width) in zip(channels, split_evenly(body.width, len(channels)), strict=True):
        lane = body.part(x + 1, 0, max(width - 1, 0))
        area = lane.part(0, 1, None, max(lane.height - 2, 0))
        end = lane.text(0, 0, f"ch {channel + 1}:", FAINT)
        inks = PLAIN, unit_ink(preview.units[1])  # two units may have like colours
        for unit, wave, ink in zip(preview.units, preview.waves, inks, strict=True):
            plot = Plot(area, (-half_ms, half_ms), (-scale_mv, scale_mv))
            plot.line(times_ms, wave[channel], ink)
            end = lane.text(end + 1, 0, str(unit), ink | BOLD)
        draw_x_axis(lane.part(0, max(lane.height - 1, 0)), (-half_ms, half_ms), "ms")


def _draw_intervals(canvas: Canvas, shown: PreviewList) -> None:
    preview, range_s = shown.chosen, (0.0, shown.state.recording.duration_s)
    body = framed(canvas, "intervals", "apart and together")
    rows = [
        (f"unit {unit}", unit_ink(unit), train_s)
        for unit, train_s in zip(preview.units, preview.trains, strict=True)
    ]
    rows.append(("together", PLAIN, preview.joint_s))
    longest_s = max(Train(train_s).median_s or 0.04 for *_, train_s in rows)
    top_ms = round_up(1000 * min(TALLEST_INTERVAL * longest_s, 1))
    areas = split_evenly(max(body.height - 1, 0), len(rows))
    for (name, ink, train_s), (top, height) in zip(rows, areas, strict=True):
        lane = body.part(0, top, None, height)
        lane.text(lane.text(GUTTER, 0, name, ink | BOLD) + 2, 0, _summary(train_s), FAINT)
        lane = lane.part(0, 1)
        lane.text_right(GUTTER - 1, lane.height - 1, "0", FAINT)
        lane.text_right(GUTTER - 1, 0, f"{top_ms:g}ms", FAINT)
        train = Train(train_s)
        Plot(lane.part(GUTTER), range_s, (0, top_ms)).scatter(
            train_s[1:],
            np.minimum(1000 * train.intervals_s, top_ms),
            np.where(train.outliers, ALERT, ink),
        )
    draw_x_axis(body.part(GUTTER, max(body.height - 1, 0)), range_s, "s")


def _summary(train_s: Times) -> str:
    train = Train(train_s)
    rate = f"{1 / train.median_s:.1f} Hz" if train.median_s else ""
    odd = counted(int(train.outliers.sum()), "odd interval")
    return joined(counted(train_s.size, "firing"), rate, odd)


CHOICES = Drawing("choices", _draw_list, lambda _, shown: shown.chosen)
SHAPES = Drawing("shapes", _draw_shapes, CHOICES.needs)
JOINT_INTERVALS = Drawing("joint", _draw_intervals, CHOICES.needs)
