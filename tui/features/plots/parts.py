"""What the full-screen displays share: tiles, unit labels, and potentials on their axes."""

import numpy as np
from textual.geometry import Region

from ....engine.model import Samples
from ...core.drawing.frame import page_of_units
from ...core.state.scene import Scene
from ...plotting.axes import Plot
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, REVERSE, Ink, unit_ink


def within(canvas: Canvas, region: Region) -> Canvas:
    return canvas.part(*region)


def unit_tiles(
    area: Region, scene: Scene, least: tuple[int, int], aspect: float
) -> dict[int, Region]:
    """Tile an area with the page of units that holds the selected one, as large as they go."""
    most_across, most_down = max(area.width // least[0], 1), max(area.height // least[1], 1)
    if not scene.units:
        return {}
    units = page_of_units(scene.units, (scene.unit,), most_across * most_down)
    grids = [(-(-len(units) // down), down) for down in range(1, most_down + 1)]
    across, down = max(
        (grid for grid in grids if grid[0] <= most_across),
        key=lambda grid: min(area.width / grid[0] / aspect, area.height // grid[1]),
    )
    width, height = area.width // across, area.height // down
    return {
        unit: Region(area.x + i % across * width, area.y + i // across * height, width, height)
        for i, unit in enumerate(units)
    }


def unit_at(tiles: dict[int, Region], column: int, row: int) -> int | None:
    return next((unit for unit, tile in tiles.items() if tile.contains(column, row)), None)


def label_unit(canvas: Canvas, x: int, unit: int, selected: bool = False) -> int:
    return canvas.text(x, 0, f"{unit:2}", unit_ink(unit) | (REVERSE if selected else BOLD))


def mark_selected(canvas: Canvas, tiles: dict[int, Region], scene: Scene) -> None:
    if scene.unit in tiles:
        label_unit(within(canvas, tiles[scene.unit]), 1, scene.unit, selected=True)


def channel_name(scene: Scene, channel: int, room: int) -> str:
    name = scene.state.recording.emg_channels[channel].name
    return name if len(name) <= room else f"ch {channel + 1}"


def draw_potential(canvas: Canvas, wave: Samples, scene: Scene, scale_mv: float, ink: Ink) -> None:
    """Draw one channel of a waveform whose middle sample lies at the firing time."""
    lags_s = (np.arange(wave.size) - wave.size // 2) / scene.state.recording.rate_hz
    Plot(canvas, (-scene.half_s, scene.half_s), (-scale_mv, scale_mv)).line(lags_s, wave, ink)
