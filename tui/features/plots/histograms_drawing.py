"""A histogram of each unit's intervals, all on one time scale."""

import numpy as np
from textual.geometry import Region

from ....engine.model import Indices
from ...core.drawing.frame import framed, joined, shown_of
from ...core.drawing.scene_drawing import Hit, SceneDrawing
from ...core.drawing.tiles import tile_at, unit_tiles
from ...core.state.scene import Scene, no_unit
from ...plotting.axes import round_up
from ...plotting.canvas import Canvas
from ...plotting.charts import BIN_STEPS, MARGIN, draw_bars
from ...plotting.ink import BOLD, FAINT, NOTICE, unit_ink
from .parts import label_unit, mark_selected

LEAST_TILE = 39, 7
ASPECT = 5.5
REACH = 2.2  # median intervals, so that those with a firing missed are on the axis


class HistogramLayout:
    """Each bin is one column, and the last holds all longer intervals."""

    def __init__(self, canvas: Canvas, scene: Scene) -> None:
        area = Region(0, 1, canvas.width, canvas.height - 1)
        self.tiles = unit_tiles(area, scene.units, (scene.unit,), LEAST_TILE, ASPECT)
        width = next((tile.width for tile in self.tiles.values()), 0)
        self.bins = max(width - MARGIN - 1, 4)
        medians_s = [train.median_s for train in scene.state.trains.values() if train.median_s]
        usual_s = float(np.median(medians_s)) if medians_s else 0.1
        self.bin_s = scene.bin_s or round_up(REACH * usual_s / self.bins, BIN_STEPS)

    def bins_of(self, scene: Scene, unit: int) -> Indices:
        return np.minimum(scene.state.trains[unit].bins_of(self.bin_s), self.bins - 1)


def interval_at_cursor(scene: Scene) -> int | None:
    """Return the index of the selected unit's interval whose end is nearest the cursor."""
    return max((scene.firing or 0) - 1, 0) if scene.train.intervals_s.size else None


def _draw(canvas: Canvas, scene: Scene) -> None:
    layout = HistogramLayout(canvas, scene)
    note = f"counts by ms, bins of {1000 * layout.bin_s:g} ms, the last holds all longer ones"
    framed(canvas, "IPI histograms", joined(shown_of(len(layout.tiles), len(scene.units)), note))
    if not scene.units:
        canvas.text(1, 1, no_unit())
    for unit, region in layout.tiles.items():
        tile, train = canvas.part(*region), scene.state.trains[unit]
        figures = f"n {train.intervals_s.size}"
        if moments_s := train.mean_and_sd_s:
            mean_s, sd_s = moments_s
            figures += (
                f"  {1000 * mean_s:.1f} ± {1000 * sd_s:.1f} ms  CV {sd_s / (mean_s or 1):.2f}"
            )
        tile.text(label_unit(tile, 1, unit) + 2, 0, figures, FAINT)
        counts = train.histogram(layout.bin_s, layout.bins)
        draw_bars(tile.part(0, 1), counts, 1000 * layout.bin_s, unit_ink(unit))


def _overlay(canvas: Canvas, scene: Scene) -> None:
    layout = HistogramLayout(canvas, scene)
    mark_selected(canvas, layout.tiles, scene)
    if (interval := interval_at_cursor(scene)) is not None:
        tile = canvas.part(*layout.tiles[scene.unit])
        column = MARGIN + int(layout.bins_of(scene, scene.unit)[interval])
        tile.text(column, tile.height - 2, "▲", NOTICE | BOLD)


def _hit(canvas: Canvas, scene: Scene, column: int, row: int) -> Hit | None:
    """Return the end of the first interval in the filled bin nearest a click."""
    layout = HistogramLayout(canvas, scene)
    unit = tile_at(layout.tiles, column, row)
    if unit is None or not (bins := layout.bins_of(scene, unit)).size:
        return None
    interval = np.abs(bins - (column - layout.tiles[unit].x - MARGIN)).argmin()
    return Hit(float(scene.state.trains[unit].time_s[interval + 1]), unit)


def _needs(canvas: Canvas, scene: Scene) -> object:
    return scene.state.decomposition, scene.bin_s, HistogramLayout(canvas, scene).tiles


HISTOGRAMS = SceneDrawing("view", _draw, _needs, _overlay, _hit)
