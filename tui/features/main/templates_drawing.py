"""A small plot of each unit's template at the cursor, with its rate and estimated accuracy."""

from collections.abc import Iterator

import numpy as np

from ....engine.model import Template
from ...core.drawing.frame import framed, joined, page_of_units, shown_of
from ...core.drawing.lanes import strongest_channels
from ...core.drawing.names import unit_note
from ...core.pane import Display
from ...core.state.state import State
from ...plotting.axes import Plot, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, REVERSE, unit_ink

MIN_TILE = 8, 3  # columns and rows, with its label
GOOD_ASPECT = 3  # columns to a row, for one channel
MIN_CHANNEL_COLUMNS = 6
MIN_INTERVALS = 3  # fewer give no rate worth showing
SHOWN_HALF_S = 0.002  # a sharpened potential's shape lies within this


def _tiles(canvas: Canvas, state: State) -> Iterator[tuple[int, Canvas]]:
    """Give each unit that fits a part of the pane, in the grid whose tiles are largest."""
    body, units = canvas.part(2, 1), list(state.decomposition.units)
    most_across, most_down = max(body.width // MIN_TILE[0], 1), max(body.height // MIN_TILE[1], 1)
    units = page_of_units(units, state.units_in_focus, most_across * most_down)
    if not units:
        return
    aspect = GOOD_ASPECT * min(len(state.recording.emg_channels), 3) ** 0.5
    grids = [(-(-len(units) // down), down) for down in range(1, most_down + 1)]
    across, down = max(
        (grid for grid in grids if grid[0] <= most_across),
        key=lambda grid: min(body.width / grid[0] / aspect, body.height // grid[1]),
    )
    width, height = min(body.width // across, 30), body.height // down
    for index, unit in enumerate(units):
        yield unit, body.part(index % across * width, index // across * height, width - 1, height)


def unit_at(state: State, width: int, height: int, column: int, row: int) -> int | None:
    """Return the unit whose tile covers a cell of the pane."""
    probe = Canvas.blank(width, height)
    probe.text(column, row, "x")
    return next((unit for unit, tile in _tiles(probe, state) if not tile.is_blank), None)


def _needs(canvas: Canvas, state: State) -> object:
    units = state.decomposition.units
    at = [(unit, units[unit].template_at(state.place.time_s)) for unit, _ in _tiles(canvas, state)]
    return state.trains, units, at, state.view.hidden_channels


def _draw(canvas: Canvas, state: State) -> None:
    tiles, units = dict(_tiles(canvas, state)), state.decomposition.units
    note = joined(shown_of(len(tiles), len(units)), "each to its own peak" if tiles else "")
    framed(canvas, "templates", note, divided=True)
    half = max(SHOWN_HALF_S * state.recording.rate_hz, 8)
    for unit, tile in tiles.items():
        x = tile.text(0, 0, str(unit), unit_ink(unit) | BOLD)
        if words := unit_note(units[unit]):
            x = tile.text(x + 1, 0, words, unit_ink(unit))
        tile.text(x + 1, 0, _figures(state, unit, tile.width - x - 1), FAINT)
        template, under = units[unit].template_at(state.place.time_s), tile.part(0, 1)
        under.remembered(_draw_template, template, tuple(state.channels), half, unit)


def _figures(state: State, unit: int, room: int) -> str:
    """Where both do not fit, the accuracy stays: it says which unit to look at."""
    train = state.trains[unit]
    if train.median_s is None or train.intervals_s.size < MIN_INTERVALS:
        return ""
    accepted = state.decomposition.units[unit].accepted
    accuracy = f"{1 if accepted else train.quality().accuracy:.0%}"
    both = f"{1 / train.median_s:.0f} Hz {accuracy}"
    return next((text for text in (both, accuracy) if len(text) <= room), "")


def _draw_template(
    canvas: Canvas, template: Template, shown: tuple[int, ...], half: float, unit: int
) -> None:
    """On one scale for all, small units would be flat lines. So each says how tall it is."""
    wave = template.wave[list(shown)]
    scale_mv = float(np.abs(wave).max()) or 1.0
    channels = strongest_channels(wave, canvas.width // MIN_CHANNEL_COLUMNS)
    samples = np.arange(wave.shape[1]) - wave.shape[1] // 2
    for channel, (x, width) in zip(
        channels, split_evenly(canvas.width, len(channels)), strict=True
    ):
        plot = Plot(canvas.part(x, 0, width), (-half, half), (-scale_mv, scale_mv))
        plot.line(samples, wave[channel], unit_ink(unit))
    label = voltage_label(float(f"{scale_mv:.2g}"))
    corners = [(x, y) for y in (canvas.height - 1, 0) for x in (0, canvas.width - len(label))]
    for x, y in corners:
        if min(x, y) >= 0 and canvas.part(x, y, len(label), 1).is_blank:
            canvas.text(x, y, label, FAINT)
            break


def _mark_focus(canvas: Canvas, state: State) -> None:
    for unit, tile in _tiles(canvas, state):
        if unit in state.units_in_focus:
            tile.text(0, 0, str(unit), unit_ink(unit) | REVERSE)


TEMPLATES = Display("templates", _draw, _needs, _mark_focus)
