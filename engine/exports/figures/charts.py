"""A result's charts as a grid of panels."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..reports.results import Chart, Result
from ..text import one_line
from .panels import colour_of, set_height
from .trains import MOST_VECTOR_MARKS

PANEL_INCHES = 3.2, 2.1
AXIS_NAMES = {"s": "Time (s)", "ms": "Time (ms)"}


def draw_charts(figure: Figure, result: Result) -> None:
    """Draw each row of charts across the whole width, and the cautions under them."""
    width = max(PANEL_INCHES[0] * max(map(len, result.charts), default=1), 8)
    figure.set_figwidth(width)
    set_height(figure, 1 + PANEL_INCHES[1] * len(result.charts))
    cautions = [textwrap.fill(one_line(each), round(14 * width)) for each in result.cautions]
    figure.supxlabel("\n".join(cautions), fontsize=8)
    rows = figure.add_gridspec(max(len(result.charts), 1), 1)
    for index, charts in enumerate(result.charts):
        cells = rows[index].subgridspec(1, len(charts))
        for column, chart in enumerate(charts):
            _draw(figure.add_subplot(cells[column]), chart)


def _draw(axes: Axes, chart: Chart) -> None:
    for mark in chart.marks:
        axes.axvline(mark, color="0.5", lw=0.6, ls=":")
    for x, y, style, unit in chart.curves:
        colour = colour_of(unit) if unit else "0.2"
        if style == "bars":
            axes.fill_between(x, y, step="mid", color=colour, lw=0.3)
        elif style == "points":
            axes.plot(x, y, "o", ms=4, color=colour)
            for place in zip(x, y, strict=True):
                axes.annotate(str(unit), place, (4, -3), textcoords="offset points", color=colour)
        elif style == "dots":
            axes.plot(x, y, ".", ms=2, color=colour, rasterized=x.size > MOST_VECTOR_MARKS)
        else:
            axes.plot(x, y, color="0.65" if style == "guide" else colour, lw=1)
    axes.set(title=one_line(chart.title), xlim=chart.x_range, ylim=chart.y_range)
    axes.set(xlabel=AXIS_NAMES.get(chart.x_unit, chart.x_unit), ylabel=one_line(chart.y_unit))
