"""A result's charts as a grid of panels."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..reports.results import Chart, Result
from ..text import one_line
from .panels import colour_of, set_height
from .trains import MOST_VECTOR_MARKS

ROW_INCHES = 1.6
NARROW_INCHES, WIDE_INCHES = 1.6, 3.0  # the least width of a chart in ms, and of one in s
CHARACTERS_PER_INCH = 17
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
    grid = figure.add_gridspec(max(len(rows), 1), 1)
    for index, charts in enumerate(rows):
        cells = grid[index].subgridspec(1, len(charts))
        for column, chart in enumerate(charts):
            _draw(figure.add_subplot(cells[column]), chart)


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
            for place in zip(x, y, strict=True):
                axes.annotate(str(unit), place, (4, -3), textcoords="offset points", color=colour)
        elif style == "dots":
            axes.plot(x, y, ".", ms=2, color=colour, rasterized=x.size > MOST_VECTOR_MARKS)
        else:
            axes.plot(x, y, color="0.65" if style == "guide" else colour, lw=0.8)
    axes.set(title=one_line(chart.title), xlim=chart.x_range, ylim=chart.y_range)
    axes.set(xlabel=AXIS_NAMES.get(chart.x_unit, chart.x_unit), ylabel=one_line(chart.y_unit))
