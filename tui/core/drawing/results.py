"""The result of a study as blocks: its words, its tables and its charts."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ....engine.exports.reports.results import Chart, Result
from ...plotting.axes import Plot, draw_x_axis, round_up
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, NOTICE, PLAIN, unit_ink
from .blocks import Block, heading, paragraph, table_blocks, text_line

CHART_COLUMNS, CHART_ROWS = 38, 9  # the columns are the least
SCALE_COLUMNS = 8


def result_blocks(result: Result, width: int) -> Iterator[Block]:
    yield from paragraph(result.title, width, BOLD)
    for line in result.lines:
        yield from paragraph(line, width)
    for caution in result.cautions:
        yield from paragraph(caution, width, NOTICE)
    for table in result.tables:
        yield from heading(table.title)
        yield from table_blocks(table, width)
    for row in result.charts:
        yield text_line("")
        yield from chart_blocks(row, width)


def chart_blocks(charts: Sequence[Chart], width: int) -> Iterator[Block]:
    """Yield a row of charts, folded into equal rows if it is too wide."""
    rows = -(-len(charts) // max(width // CHART_COLUMNS, 1))
    across = -(-len(charts) // max(rows, 1))
    for first in range(0, len(charts), max(across, 1)):
        yield Block(CHART_ROWS, partial(draw_charts, charts[first : first + across], across))


def draw_charts(charts: Sequence[Chart], across: int, canvas: Canvas) -> None:
    size = canvas.width // across
    if canvas.height >= 4 and size >= SCALE_COLUMNS + 6:
        for index, chart in enumerate(charts):
            _draw(canvas.part(index * size, 0, size - 1), chart)


def _draw(canvas: Canvas, chart: Chart) -> None:
    values = np.concatenate([[0], *(curve.y for curve in chart.curves)])
    low, high = chart.y_range or (np.nanmin(values), np.nanmax(values))
    y_range = -round_up(-low) if low < 0 else 0, round_up(high) if high > 0 or low >= 0 else 0
    end = canvas.text(SCALE_COLUMNS, 0, chart.title)
    canvas.text(end, 0, f", {chart.y_unit}" * bool(chart.y_unit), FAINT)
    for row, value in zip((canvas.height - 2, 1), y_range, strict=True):
        canvas.text_right(SCALE_COLUMNS - 1, row, f"{value:zg}", FAINT)
    plot = Plot(canvas.part(SCALE_COLUMNS, 1, height=canvas.height - 2), chart.x_range, y_range)
    for x, y, style, unit in chart.curves:
        ink = FAINT if style == "guide" else unit_ink(unit) if unit else PLAIN
        if style == "dots":
            plot.scatter(x, y, ink)
        elif style == "points":
            for column, share in zip(
                map(plot.column, x), np.interp(y, y_range, (1, 0)), strict=True
            ):
                plot.canvas.text(
                    column, round(share * (plot.canvas.height - 1)), str(unit), ink | BOLD
                )
        elif style == "bars":
            plot.line(x.repeat(3), np.outer(y, (0, 1, 0)).ravel(), ink)
        else:
            plot.line(x, y, ink)
    for x_mark in chart.marks:
        plot.canvas.rule(plot.column(x_mark), NOTICE)
    draw_x_axis(canvas.part(SCALE_COLUMNS, canvas.height - 1), chart.x_range, chart.x_unit)
