"""Plots in the units of their data, and the labels that say what those are."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .canvas import DOTS_ACROSS, DOTS_DOWN, Canvas
from .ink import BOLD, FAINT, NOTICE, PLAIN, Ink

ROUND_STEPS = (1, 2, 5)
FINE_STEPS = (1, 1.5, 2, 3, 4, 5, 6, 8)
TICK_GAP = 6  # cells from one tick to the next, besides those of its label's whole part


@dataclass(frozen=True)
class Plot:
    """A canvas with a range of data along each side."""

    canvas: Canvas
    x_range: tuple[float, float]
    y_range: tuple[float, float] = (0.0, 1.0)

    def column(self, x: float) -> int:
        return math.floor(float(self._across(x)) / DOTS_ACROSS)

    def x_of_dots(self) -> NDArray[np.float64]:
        """Return the value at the middle of each column of dots."""
        return self._middles(self.canvas.width * DOTS_ACROSS)

    def x_of_steps(self) -> NDArray[np.float64]:
        """Return the value at each place across that the canvas can tell apart."""
        return self._middles(self.canvas.steps)

    def _middles(self, count: int) -> NDArray[np.float64]:
        left, right = self.x_range
        return left + (np.arange(count, dtype=np.float64) + 0.5) * (right - left) / max(count, 1)

    def line(self, x: ArrayLike, y: ArrayLike, ink: ArrayLike = PLAIN) -> None:
        self.canvas.trace(self._across(x), self._down(y), ink)

    def scatter(self, x: ArrayLike, y: ArrayLike, ink: ArrayLike = PLAIN) -> None:
        self.canvas.dots(self._across(x), self._down(y), ink)

    def ticks(self, x: ArrayLike, share: float, ink: Ink) -> None:
        self.canvas.ticks(self._across(x), share, ink)

    def rule(self, x: float, ink: Ink) -> None:
        self.canvas.rule(float(self._across(x)) / DOTS_ACROSS, ink)

    def _across(self, x: ArrayLike) -> NDArray[np.float64]:
        left, right = self.x_range
        scale = self.canvas.width * DOTS_ACROSS / (right - left)
        return np.asarray((np.asarray(x, float) - left) * scale)

    def _down(self, y: ArrayLike) -> NDArray[np.float64]:
        """Map the ends of the range to the outer dots, and its middle to the centre of a dot.

        Pixels need no such centre, so there the range fills the canvas evenly.
        """
        low, high = self.y_range
        dots = self.canvas.height * DOTS_DOWN - (1 if self.canvas.cell else 2)
        return np.asarray(0.5 + (high - np.asarray(y, float)) * (max(dots, 1) / (high - low)))


def round_up(value: float, steps: tuple[float, ...] = FINE_STEPS) -> float:
    """Return the least round number that is no less than a value, or 1 if it is not positive."""
    if not 0 < value < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (*steps, 10) if step * decade >= value * (1 - 1e-9))


def draw_x_axis(row: Canvas, x_range: tuple[float, float], unit: str) -> None:
    """Fill a row with ticks at round values. Each label follows its tick."""
    left, right = x_range
    cells = TICK_GAP + len(f"{max(abs(left), abs(right)):.0f}") + (2 if right - left < 1 else 0)
    step = round_up((right - left) * cells / max(row.width, 1), ROUND_STEPS)
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    plot = Plot(row, x_range)
    end = row.text_right(row.width, 0, unit, FAINT)
    for index in range(math.ceil(left / step - 1e-9), math.floor(right / step) + 1):
        column, label = max(plot.column(index * step), 0), f"│{index * step:.{decimals}f}"
        if column + len(label) < end:
            row.text(column, 0, label, FAINT)


def draw_cursor(plot: Plot, x: float) -> None:
    """Draw a line down to the axis in the last row, and a mark there that nothing hides."""
    canvas = plot.canvas
    column = min(plot.column(x), canvas.width - 1)
    canvas.erase_word(column, canvas.height - 1)
    canvas.text(column, canvas.height - 1, "▲", NOTICE | BOLD)
    left, right = plot.x_range
    plot.rule(min(x, right - 1e-6 * (right - left)), NOTICE)


def voltage_label(mv: float) -> str:
    return f"{mv:.3g} mV" if mv >= 0.9995 else f"{mv * 1000:.3g} µV"


def split_evenly(length: int, count: int) -> list[tuple[int, int]]:
    """Return the start and the size of `count` equal parts, centred in a length."""
    size = length // max(count, 1)
    margin = (length - size * count) // 2
    return [(margin + index * size, size) for index in range(count)]


def draw_lag_axis(row: Canvas, half_s: float) -> None:
    """Label the ends and the middle of a potential's time axis, as far as they fit."""
    left, right = f"│-{1000 * half_s:g}", f"{1000 * half_s:g} ms│"
    if row.width > len(left) + len(right):
        row.text(0, 0, left, FAINT)
        row.text_right(row.width, 0, right, FAINT)
    else:
        row.text(0, 0, f"±{1000 * half_s:g} ms", FAINT)
    if row.width // 2 > len(right) + 2:
        row.text(row.width // 2, 0, "│0", FAINT)
