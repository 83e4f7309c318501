"""Lines in pixels, and their encodings."""

import numpy as np
import pytest

from muapt.tui.plotting.axes import Plot
from muapt.tui.plotting.canvas import Canvas
from muapt.tui.plotting.ink import unit_ink
from muapt.tui.plotting.sixel import encode_sixel


def blank(width=10, height=4):
    return Canvas.blank(width, height, cell=(8, 16))


def coverage(canvas):
    return canvas.cells().pixels % 8 / 4


@pytest.mark.parametrize("rise", [0, 3, 20, 60])
def test_a_line_is_one_pixel_thick_at_any_slope(rise):
    canvas = blank()
    canvas.trace([2, 12], [0.3, 0.3 + rise / 4])  # 40 pixels across
    assert coverage(canvas).sum() == pytest.approx(np.hypot(40, rise), rel=0.2)
    assert ((coverage(canvas) > 0) & (coverage(canvas) < 1)).any()


def test_a_peak_of_one_sample_keeps_its_place_and_height():
    canvas, values = blank(), np.zeros(100_000)
    values[55_555] = 1
    Plot(canvas, (0, values.size), (-1, 1)).line(np.arange(values.size), values)
    assert coverage(canvas)[3].argmax() == 44  # 55.6% of 80 pixels


def test_two_units_in_one_cell_keep_their_colours():
    canvas = blank(1, 1)
    for unit, y in ((1, 1), (2, 3)):
        canvas.trace([0, 2], [y, y], unit_ink(unit))
    assert set(np.unique(canvas.cells().pixels // 8)) == {0, unit_ink(1), unit_ink(2)}


def test_text_hides_the_pixels_of_its_cells_only():
    canvas = blank(3, 1)
    canvas.text(1, 0, "7")
    canvas.trace([0, 6], [2, 2])
    assert canvas.cells().drawn.tolist() == [[True, False, True]]


@pytest.mark.parametrize("size", [(0, 0), (0, 3), (3, 0), (1, 1)])
def test_wild_values_and_empty_canvases_are_clipped(size):
    canvas, wild = blank(*size), [np.nan, np.inf, -1e30, 1e30, 1]
    canvas.trace([-1e9, -1, 0, 1, 1e9], wild)
    canvas.dots(wild, wild)
    canvas.ticks(wild, 1, 0)
    canvas.rule(0, 0)
    assert coverage(canvas).any() == (size == (1, 1))


def test_sixel_matches_a_hand_calculation():
    pixels, colours = np.zeros((7, 9), np.uint8), np.zeros((256, 3), np.uint8)
    pixels[0, :5] = pixels[1, 8] = pixels[6, 1] = 4
    colours[4] = 255, 51, 0
    assert encode_sixel(pixels, colours, 256, opaque=False) == (
        '\x1bP0;1q"1;1;9;7#0;2;0;0;0#1;2;100;20;0$#1!5@???A-$#1?@\x1b\\'
    )


def test_sixel_keeps_within_a_terminals_few_colours():
    pixels = (np.arange(12)[:, None] * 8 + np.arange(1, 5)).astype(np.uint8)
    sequence = encode_sixel(pixels, np.zeros((256, 3), np.uint8), 16, opaque=True)
    assert sequence.count(";2;0;0;0") == 13  # the background, and each colour without its shades
