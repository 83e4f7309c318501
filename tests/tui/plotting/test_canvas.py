import numpy as np

from muapt.tui.plotting.axes import Plot
from muapt.tui.plotting.canvas import Canvas


def rows(canvas):
    return [strip.text for strip in canvas.strips()]


def test_a_peak_of_one_sample_survives_a_narrow_plot():
    canvas, values = Canvas.blank(10, 3), np.zeros(100_000)
    values[55_555] = 1
    Plot(canvas, (0, values.size), (-1, 1)).line(np.arange(values.size), values)
    assert [column for column, char in enumerate(rows(canvas)[0]) if char != " "] == [5]


def test_a_wide_character_is_never_cut_in_half():
    canvas = Canvas.blank(3, 1)
    canvas.text(0, 0, "筋電")
    assert rows(canvas) == ["筋 "]
