"""An edit of whole trains before it is made: the shapes, and the intervals before and after."""

import numpy as np

from ....engine.analysis.firing.train import Train
from ....engine.editing.previews import Preview
from ....engine.model import Recording, Times
from ...plotting.axes import Plot, draw_x_axis, round_up, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import ALERT, BOLD, FAINT, NOTICE, PLAIN, Ink, unit_ink
from ..wording import counted
from .closeup import shown_half_ms
from .frame import framed, joined
from .lanes import strongest_channels

MIN_CHANNEL_COLUMNS = 14
GUTTER = 7  # columns for the labels of the intervals' axis
TALLEST_INTERVAL = 2.5  # times the longest median, which shows where a firing was missed
MOST_TRAINS = 2  # on each side of the edit


def draw_shapes(canvas: Canvas, preview: Preview, rate_hz: float, *, divided: bool) -> None:
    """Draw the waves in pairs, one over the other."""
    named = list(preview.waves.items())
    every = np.concatenate([wave for _, wave in named], axis=1)
    scale_mv = round_up(float(np.abs(every).max()))
    distance = f"distance {preview.distance:.2f}" if len(named) > 1 and not divided else ""
    lag = f"lag {1000 * preview.lag_s:+.2f} ms" if preview.lag_s else ""
    note = joined(f"±{voltage_label(scale_mv)}", lag, distance)
    body = framed(canvas, "shapes", note, divided=divided)
    half_ms = shown_half_ms(rate_hz) + np.floor(1000 * abs(preview.lag_s))
    pairs = [named[first : first + 2] for first in range(0, len(named), 2)]
    channels = strongest_channels(every, body.width // (MIN_CHANNEL_COLUMNS * len(pairs) ** 2))
    panels = [(pair, channel) for pair in pairs for channel in channels]
    inks = PLAIN, unit_ink(preview.units[-1])  # two units may have like colours
    for (pair, channel), (x, width) in zip(
        panels, split_evenly(body.width, len(panels)), strict=True
    ):
        lane = body.part(x + 1, 0, max(width - 1, 0))
        area = lane.part(0, 1, None, max(lane.height - 2, 0))
        roomy = lane.width > sum(len(name) + 2 for name, _ in pair) + 4
        end = lane.text(0, 0, f"ch {channel + 1}:", FAINT) if roomy else -1
        for (name, wave), ink in zip(pair, inks, strict=False):
            times_ms = 1000 * (np.arange(wave.shape[1]) - wave.shape[1] // 2) / rate_hz
            Plot(area, (-half_ms, half_ms), (-scale_mv, scale_mv)).line(
                times_ms, wave[channel], ink
            )
            end = lane.text(end + 1, 0, name, ink | BOLD) + (" " in name)
        draw_x_axis(lane.part(0, max(lane.height - 1, 0)), (-half_ms, half_ms), "ms")


def draw_intervals(canvas: Canvas, preview: Preview, recording: Recording) -> None:
    """Draw each train as it is and as it would be. The title names the conflicts."""
    range_s = 0.0, recording.duration_s
    body = framed(canvas, "intervals", "" if preview.conflicts_s.size else "now and after the edit")
    if preview.conflicts_s.size:
        canvas.text(12, 0, f" {conflicts_in_words(preview, canvas.width // 16)} ", ALERT | BOLD)
    rows = [
        (
            f"unit {unit} {when}",
            unit_ink(unit),
            train_s,
            train_s.size > len(preview.before.get(unit, ())),
        )
        for when, trains in (("now", preview.before), ("after", preview.after))
        for unit, train_s in list(trains.items())[:MOST_TRAINS]
    ]
    longest_s = max(Train(train_s).median_s or 0.04 for _, _, train_s, _ in rows)
    top_ms = round_up(1000 * min(TALLEST_INTERVAL * longest_s, 1))
    areas = split_evenly(max(body.height - 1, 0), len(rows))
    for (name, ink, train_s, grown), (top, height) in zip(rows, areas, strict=True):
        lane = body.part(0, top, None, height)
        lane.text(lane.text(GUTTER, 0, name, ink | BOLD) + 2, 0, _summary(train_s), FAINT)
        plot = _draw_train(lane.part(0, 1), train_s, ink, range_s, top_ms)
        for time_s in preview.at_s:
            plot.rule(time_s, NOTICE)
        for column in {*map(plot.column, preview.conflicts_s.tolist() if grown else ())}:
            plot.canvas.text(column, plot.canvas.height - 1, "▼", ALERT)
    draw_x_axis(body.part(GUTTER, max(body.height - 1, 0)), range_s, "s")


def conflicts_in_words(preview: Preview, most: int) -> str:
    times_s = preview.conflicts_s
    listed = ", ".join(f"{time_s:.2f}" for time_s in times_s[:most]) + ", …" * (times_s.size > most)
    return f"{counted(times_s.size, 'conflict')}, at {listed} s"


def _draw_train(
    lane: Canvas, train_s: Times, ink: Ink, range_s: tuple[float, float], top_ms: float
) -> Plot:
    lane.text_right(GUTTER - 1, lane.height - 1, "0", FAINT)
    lane.text_right(GUTTER - 1, 0, f"{top_ms:g}ms", FAINT)
    train, plot = Train(train_s), Plot(lane.part(GUTTER), range_s, (0, top_ms))
    heights_ms = np.minimum(1000 * train.intervals_s, top_ms)
    plot.scatter(train_s[1:], heights_ms, np.where(train.outliers, ALERT, ink))
    return plot


def _summary(train_s: Times) -> str:
    train = Train(train_s)
    rate = f"{1 / train.median_s:.1f} Hz" if train.median_s else ""
    odd = counted(int(train.outliers.sum()), "odd interval")
    return joined(counted(train_s.size, "firing"), rate, odd)
