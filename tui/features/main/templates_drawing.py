"""A small plot of each unit's template at the cursor, with its rate and estimated accuracy."""

import numpy as np
from textual.geometry import Region

from ....engine.model import Template
from ...core.drawing.frame import framed, joined, shown_of
from ...core.drawing.lanes import shared_scale_mv, strongest_channels
from ...core.drawing.names import unit_note
from ...core.drawing.tiles import unit_tiles
from ...core.pane import Drawing
from ...core.state.state import State
from ...plotting.axes import Plot, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, REVERSE, Ink, unit_ink

MIN_TILE = 8, 3  # columns and rows, with its label
MAX_TILE_COLUMNS = 30
GOOD_ASPECT = 3  # columns to a row, for one channel
MIN_CHANNEL_COLUMNS = 6
MIN_INTERVALS = 3  # fewer give no rate worth showing
SHOWN_HALF_S = 0.002  # a sharpened potential's shape lies within this


def template_regions(state: State, width: int, height: int) -> dict[int, Region]:
    """Return each shown unit's part of a pane of this size, less a column that parts them."""
    area, units = Region(2, 1, max(width - 2, 0), max(height - 1, 0)), state.decomposition.units
    aspect = GOOD_ASPECT * min(len(state.recording.emg_channels), 3) ** 0.5
    tiles = unit_tiles(area, list(units), state.units_in_focus, MIN_TILE, aspect, MAX_TILE_COLUMNS)
    return {unit: tile.shrink((0, 1, 0, 0)) for unit, tile in tiles.items()}


def _tiles(canvas: Canvas, state: State) -> list[tuple[int, Canvas]]:
    regions = template_regions(state, canvas.width, canvas.height)
    return [(unit, canvas.part(*region)) for unit, region in regions.items()]


def _needs(canvas: Canvas, state: State) -> object:
    units = state.decomposition.units
    at = [(unit, units[unit].template_at(state.place.time_s)) for unit, _ in _tiles(canvas, state)]
    scale_mv = shared_scale_mv(state)
    return state.trains, state.accuracies, units, at, state.view.hidden_channels, scale_mv


def _draw(canvas: Canvas, state: State) -> None:
    tiles, units = dict(_tiles(canvas, state)), state.decomposition.units
    shared_mv = shared_scale_mv(state)
    scale = f"all ±{voltage_label(shared_mv)}" if shared_mv else "each to its own peak"
    note = joined(shown_of(len(tiles), len(units)), scale if tiles else "")
    framed(canvas, "templates", note, divided=True)
    half = max(SHOWN_HALF_S * state.recording.rate_hz, 8)
    for unit, tile in tiles.items():
        x = tile.text(0, 0, str(unit), unit_ink(unit) | BOLD)
        if words := unit_note(units[unit]):
            x = tile.text(x + 1, 0, words, unit_ink(unit))
        tile.text(x + 1, 0, _figures(state, unit, tile.width - x - 1), FAINT)
        template, under = units[unit].template_at(state.place.time_s), tile.part(0, 1)
        shown = tuple(state.channels)
        under.remembered(_draw_template, template, shown, half, shared_mv, unit_ink(unit))


def _figures(state: State, unit: int, room: int) -> str:
    """Return the rate and the accuracy, or the accuracy alone if both do not fit."""
    train = state.trains[unit]
    if train.median_s is None or train.intervals_s.size < MIN_INTERVALS:
        return ""
    accuracy = f"{state.accuracies[unit]:.0%}" if unit in state.accuracies else "   "
    both = f"{1 / train.median_s:.0f} Hz {accuracy}"
    return next((text for text in (both, accuracy) if len(text) <= room), "")


def _draw_template(
    canvas: Canvas,
    template: Template,
    shown: tuple[int, ...],
    half: float,
    shared_mv: float,
    ink: Ink,
) -> None:
    """Draw a template to the shared scale or its own peak, and write that peak in a free corner."""
    wave = template.wave[list(shown)]
    peak_mv = float(np.abs(wave).max())
    scale_mv = shared_mv or peak_mv or 1.0
    channels = strongest_channels(wave, canvas.width // MIN_CHANNEL_COLUMNS)
    samples = np.arange(wave.shape[1]) - wave.shape[1] // 2
    for channel, (x, width) in zip(
        channels, split_evenly(canvas.width, len(channels)), strict=True
    ):
        plot = Plot(canvas.part(x, 0, width), (-half, half), (-scale_mv, scale_mv))
        plot.line(samples, wave[channel], ink)
    label = voltage_label(float(f"{peak_mv:.2g}"))
    corners = [(x, y) for y in (canvas.height - 1, 0) for x in (0, canvas.width - len(label))]
    for x, y in corners:
        if min(x, y) >= 0 and canvas.part(x, y, len(label), 1).is_blank:
            canvas.text(x, y, label, FAINT)
            break


def _mark_focus(canvas: Canvas, state: State) -> None:
    for unit, tile in _tiles(canvas, state):
        if unit in state.units_in_focus:
            tile.text(0, 0, str(unit), unit_ink(unit) | REVERSE)


TEMPLATES = Drawing("templates", _draw, _needs, _mark_focus)
