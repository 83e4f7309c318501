"""The selected unit's autocorrelogram, and its cross-correlogram with each other unit."""

import numpy as np
from textual.geometry import Region

from ....engine.analysis.firing.correlograms import chance_pairs_per_s, pairs_between
from ....engine.analysis.firing.train import Train
from ...core.drawing.frame import framed, joined, page_of_units, shown_of
from ...core.drawing.scene_drawing import SceneDrawing
from ...core.drawing.tiles import unit_tiles
from ...core.state.scene import Scene, no_unit
from ...plotting.axes import Plot, draw_lag_axis
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN, REVERSE, Ink, unit_ink

LEAST_TILE = 26, 6
MOST_TILES = 12
MOST_BINS = 61  # finer ones hold too few pairs to show a shape
ASPECT = 5


def tiles(canvas: Canvas, scene: Scene) -> dict[int, Region]:
    """Return the unit's own tile, and those of the partners on the second unit's page."""
    area = Region(0, 1, canvas.width, canvas.height - 1)
    room = min(max(area.width // LEAST_TILE[0], 1) * (area.height // LEAST_TILE[1]), MOST_TILES)
    others = [unit for unit in scene.partners if unit in scene.state.trains and unit != scene.unit]
    page = page_of_units(others, (scene.partner,) * (scene.partner in others), room - 1)
    return unit_tiles(area, [scene.unit, *page] if scene.unit else [], (), LEAST_TILE, ASPECT)


def _draw(canvas: Canvas, scene: Scene) -> None:
    regions, trains = tiles(canvas, scene), scene.state.trains
    if not regions:
        framed(canvas, "correlograms").text(1, 0, no_unit())
        return
    bins = (min(regions[scene.unit].width - 2, MOST_BINS) - 1) // 2 * 2 + 1
    note = joined(
        shown_of(len(regions), len(trains)),
        "the likeliest partner first",
        f"bins of {2000 * scene.lag_s / max(bins, 1):.2g} ms",
        "chance dotted",
    )
    framed(canvas, f"correlograms of unit {scene.unit}", note)
    for unit, region in regions.items():
        tile = canvas.part(*region).part(1, 0, region.width - 2)
        pair = trains[scene.unit], trains[unit]
        tile.remembered(_draw_tile, *pair, scene.lag_s, max(bins, 1), unit_ink(unit))
        tile.text(0, 0, _label(scene, unit), unit_ink(unit) | BOLD)


def _label(scene: Scene, unit: int) -> str:
    return f"{unit} with itself" if unit == scene.unit else f"{unit} after {scene.unit}"


def _draw_tile(
    tile: Canvas, train: Train, other: Train, half_s: float, bins: int, ink: Ink
) -> None:
    edges_s = np.linspace(-half_s, half_s, bins + 1)
    counts = pairs_between(train.time_s, other.time_s, edges_s)
    chance = chance_pairs_per_s(train.time_s, other.time_s) * 2 * half_s / bins
    top = max(float(counts.max()), chance, 1)
    tile.text_right(tile.width, 0, f"max {counts.max()}", FAINT)
    plot = Plot(tile.part(0, 1, None, tile.height - 2), (-half_s, half_s), (0.0, top))
    if not plot.canvas.width:
        return
    lags_s = plot.x_of_steps()
    plot.scatter(plot.x_of_dots()[::3], np.full(plot.x_of_dots()[::3].size, chance), PLAIN)
    heights = counts[edges_s.searchsorted(lags_s) - 1]
    plot.line(np.repeat(lags_s, 3), np.outer(heights, (0, 1, 0)).ravel(), ink)
    draw_lag_axis(tile.part(0, max(tile.height - 1, 1)), half_s)


def _mark_partner(canvas: Canvas, scene: Scene) -> None:
    if region := tiles(canvas, scene).get(scene.partner):
        label = _label(scene, scene.partner)
        canvas.part(*region).text(1, 0, label, unit_ink(scene.partner) | REVERSE)


CORRELOGRAMS = SceneDrawing(
    "view",
    _draw,
    lambda canvas, scene: (scene.state.decomposition, scene.lag_s, [*tiles(canvas, scene)]),
    _mark_partner,
)
