"""Interval dots and the force's outline, which the main screen and the plots both draw."""

from functools import lru_cache

import numpy as np

from ....engine.analysis.firing.train import Train
from ....engine.analysis.signal.samples import channel_outline
from ....engine.model import Channel, Samples, Times
from ...plotting.axes import Plot
from ...plotting.ink import ALERT, unit_ink

TOP_OF_SCALE = 1.8  # times the median interval, at least
FORCE_POINTS = 1000
MAX_MARKS_PER_COLUMN = 0.2  # beyond this, outliers are red dots, or they would hide the rest


def draw_dots(plot: Plot, unit: int, train: Train) -> None:
    """Draw a dot for each interval in the plot's range, and mark the outliers."""
    shown = np.arange(*train.time_s[1:].searchsorted(plot.x_range))
    shown = shown[train.counted[shown]]
    times_s, odd = train.time_s[1:][shown], train.outliers[shown]
    heights_s = train.intervals_s[shown].clip(*plot.y_range)
    plot.scatter(times_s[~odd], heights_s[~odd], unit_ink(unit))
    if odd.sum() > MAX_MARKS_PER_COLUMN * plot.canvas.width:
        plot.scatter(times_s[odd], heights_s[odd], ALERT)
        return
    longer = (train.intervals_s > train.usual_s)[shown]
    for time_s, long in zip(times_s[odd], longer[odd], strict=True):
        row, mark = (0, "▲") if long else (plot.canvas.height - 1, "▼")
        plot.canvas.text(plot.column(time_s), row, mark, ALERT)


@lru_cache(maxsize=8)
def force_outline(force: Channel, range_s: tuple[float, float]) -> tuple[Times, Samples]:
    return channel_outline(force, *range_s, FORCE_POINTS)
