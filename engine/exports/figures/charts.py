"""A result's charts as a grid of panels."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..reports.results import Chart, Result
from ..text import one_line
from .panels import colour_of, set_height
from .trains import MOST_VECTOR_MARKS

ROW_INCHES = 1.6
NARROW_INCHES, WIDE_INCHES = 1.6, 3.0  # the least width of a chart in ms, and of one in s
CHARACTERS_PER_INCH = 17
AXIS_INCHES = 0.5  # of a chart's width, for its scale
NUMBERS_IN_HEIGHT, NUMBER_SHARE = 10, 0.06  # units' numbers: how many fit, and the width of one
AXIS_NAMES = {"s": "Time (s)", "ms": "Time (ms)"}


def draw_charts(figure: Figure, result: Result) -> None:
    """Draw each row of charts across the width, folded if they are too many, over the cautions."""
    width = figure.get_figwidth()
    rows = [row for charts in result.charts for row in _folded(charts, width)]
    lines = [
        line
        for each in result.cautions
        for line in textwrap.wrap(one_line(each), round(CHARACTERS_PER_INCH * width))
    ]
    set_height(figure, 0.4 + ROW_INCHES * len(rows) + 0.12 * len(lines))
    if lines:
        figure.supxlabel("\n".join(lines))
    # A last row that is short keeps the columns of the others of its kind.
    across = [max(len(r) for r in rows if r[0].x_unit == row[0].x_unit) for row in rows]
    grid = figure.add_gridspec(max(len(rows), 1), math.lcm(*across))
    for index, (charts, count) in enumerate(zip(rows, across, strict=True)):
        span, room = grid.ncols // count, CHARACTERS_PER_INCH * (width / count - AXIS_INCHES)
        for column, chart in enumerate(charts):
            axes = figure.add_subplot(grid[index, column * span : (column + 1) * span])
            axes.set_title(textwrap.fill(one_line(chart.title), round(room)))
            _draw(axes, chart)
            _number_points(axes, chart)


def _folded(charts: Sequence[Chart], width_inches: float) -> list[Sequence[Chart]]:
    """Return the charts in as few rows of one length as fit."""
    least = WIDE_INCHES if any(chart.x_unit == "s" for chart in charts) else NARROW_INCHES
    across = math.ceil(len(charts) / math.ceil(len(charts) / max(int(width_inches / least), 1)))
    return [charts[first : first + across] for first in range(0, len(charts), across)]


def _draw(axes: Axes, chart: Chart) -> None:
    for mark in chart.marks:
        axes.axvline(mark, color="0.5", lw=0.6, ls=":")
    for x, y, style, unit in chart.curves:
        colour = colour_of(unit) if unit else "0.2"
        if style == "bars":
            axes.fill_between(x, y, step="mid", color=colour, lw=0.3)
        elif style == "points":
            axes.plot(x, y, "o", ms=3, color=colour)
        elif style == "dots":
            axes.plot(x, y, ".", ms=2, color=colour, rasterized=x.size > MOST_VECTOR_MARKS)
        else:
            axes.plot(x, y, color="0.65" if style == "guide" else colour, lw=0.8)
    axes.set(xlim=chart.x_range, ylim=chart.y_range)
    axes.set(xlabel=AXIS_NAMES.get(chart.x_unit, chart.x_unit), ylabel=one_line(chart.y_unit))


def _number_points(axes: Axes, chart: Chart) -> None:
    """Write its unit beside each point, toward the middle, on a line that lets crowds fan out."""
    points = sorted(
        (y, x, curve.unit)
        for curve in chart.curves
        if curve.style == "points"
        for x, y in zip(curve.x, curve.y, strict=True)
        if np.isfinite(y)
    )
    (low, high), (left, right) = axes.get_ylim(), chart.x_range
    for side in (1, -1):
        own = [point for point in points if (point[1] < (left + right) / 2) == (side == 1)]
        columns = math.ceil(len(own) / NUMBERS_IN_HEIGHT) or 1
        floors = (np.arange(len(own)) + 0.5) * (high - low) / (NUMBERS_IN_HEIGHT * columns)
        lifts = np.maximum.accumulate([y for y, *_ in own] - floors)
        heights = floors + lifts.clip(low, high - floors.max(initial=0))
        for n, ((y, x, unit), height) in enumerate(zip(own, heights, strict=True)):
            colour = colour_of(unit) if unit else "black"
            place = x + side * NUMBER_SHARE * (2 + n % columns) * (right - left), height
            line = {"arrowstyle": "-", "lw": 0.3, "color": colour, "shrinkA": 0, "shrinkB": 0}
            style = {"color": colour, "ha": "center", "va": "center", "arrowprops": line}
            axes.annotate(str(unit), (x, y), place, **style).set_in_layout(False)  # type: ignore[arg-type]
