"""One unit's potentials as they occur in the signal, stacked or overlaid, a page at a time."""

import math

import numpy as np
from textual.geometry import Region

from ....engine.analysis.muap.potentials import OVERLAP_S, overlapping_units, read_potentials
from ....engine.model import Samples
from ...core.drawing.frame import channels_shown, framed, joined, page_with, shortened
from ...core.drawing.lanes import firings_seen, strongest_channels
from ...core.drawing.scene_drawing import Hit, SceneDrawing
from ...core.drawing.tiles import tile_at
from ...core.state.scene import Scene, no_unit
from ...plotting.axes import draw_lag_axis, round_up, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, NOTICE, PLAIN, REVERSE, unit_ink
from . import parts, timeline

LABEL_COLUMNS = 10
CHANNEL_COLUMNS = 8, 22  # the least for each channel, and what shows a shape well
ROWS = 3  # of a stacked potential, or one less on a low screen
OVERLAID = 40  # potentials on a page; more make a blot
HEADROOM = 1.2  # over the templates' peak, where potentials are overlaid


class RasterLayout:
    def __init__(self, canvas: Canvas, scene: Scene) -> None:
        unit, shown = scene.state.decomposition.units.get(scene.unit), list(scene.state.channels)
        first = unit.templates[0].wave[shown] if unit else np.zeros((len(shown), 1), np.float32)
        room, roomy = ((canvas.width - LABEL_COLUMNS) // each for each in CHANNEL_COLUMNS)
        fitting = strongest_channels(first, room if len(shown) <= room else roomy)
        self.channels = [shown[index] for index in fitting]
        height = max(canvas.height - 3, 1)
        wanted = LABEL_COLUMNS + len(self.channels) * CHANNEL_COLUMNS[1]
        across = 1 if scene.overlaid else max(canvas.width // wanted, 1)
        rows = height if scene.overlaid else min(ROWS - (height < 10 * ROWS), height)
        self.down, self.cell = height // rows, (canvas.width // across, rows)
        self.room = OVERLAID if scene.overlaid else across * self.down
        self.page = page_with(scene.firing or 0, scene.train.time_s.size, self.room)
        self._stacked = not scene.overlaid
        times_s = scene.train.time_s[self.page].tolist()
        templates = {id(each): each for each in map(unit.template_at, times_s)} if unit else {}
        peaks_mv = [float(np.abs(each.wave[self.channels]).max()) for each in templates.values()]
        self.scale_mv = round_up(max(peaks_mv, default=0) * (HEADROOM if scene.overlaid else 1))

    def region(self, firing: int) -> Region:
        column, row = divmod((firing - self.page.start) * self._stacked, self.down)
        return Region(column * self.cell[0], 2 + row * self.cell[1], *self.cell)

    def lanes(self, cell: Canvas) -> list[tuple[int, Canvas]]:
        width = max(self.cell[0] - LABEL_COLUMNS, 0) // len(self.channels)
        return [
            (channel, cell.part(LABEL_COLUMNS + i * width, 0, width - 1))
            for i, channel in enumerate(self.channels)
        ]


def _read(scene: Scene, firings: range) -> Samples:
    recording, times_s = scene.state.recording, scene.train.time_s[firings]
    half = math.ceil(scene.half_s * recording.rate_hz)
    return read_potentials(
        recording, scene.state.decomposition, scene.unit, times_s, half, alone=scene.alone
    )


def superposed_units(scene: Scene, layout: RasterLayout, firings: range) -> list[tuple[int, ...]]:
    """Return for each firing the units that are superposed on it, on the channels shown."""
    times_s = scene.train.time_s[firings]
    range_s = times_s[0] - OVERLAP_S, times_s[-1] + OVERLAP_S
    return overlapping_units(
        firings_seen(scene.state, layout.channels, range_s), scene.unit, times_s
    )


def _draw(canvas: Canvas, scene: Scene) -> None:
    layout = RasterLayout(canvas, scene)
    if not layout.page:
        framed(canvas, "raster")
        canvas.text(1, 1, f"Unit {scene.unit} has no firing." if scene.units else no_unit())
        return
    note = joined(
        f"{layout.page.start + 1} to {layout.page.stop} of {scene.train.time_s.size}",
        "others subtracted" if scene.alone else "others left in",
        f"±{voltage_label(layout.scale_mv)}",
        channels_shown(len(layout.channels), len(scene.state.recording.emg_channels)),
        "superposed in grey" if scene.overlaid else "+ superposed",
    )
    framed(canvas, f"raster of unit {scene.unit}", note)
    others = superposed_units(scene, layout, layout.page)
    rows = zip(layout.page, _read(scene, layout.page), others, strict=True)
    for firing, waves, units in sorted(rows, key=lambda row: not row[2]):  # clean ones on top
        cell = canvas.part(*layout.region(firing))
        ink = unit_ink(scene.unit) if not units else FAINT if scene.overlaid else PLAIN
        for channel, lane in layout.lanes(cell):
            parts.draw_potential(lane, waves[channel], scene, layout.scale_mv, ink)
        if not scene.overlaid:
            cell.text(1, 0, f"{scene.train.time_s[firing]:.3f}", FAINT)
            label = "".join(f"+{unit}" for unit in units)
            cell.text(1, 1, shortened(label, LABEL_COLUMNS - 1), NOTICE | BOLD)
    _draw_axes(canvas, scene, layout)


def _draw_axes(canvas: Canvas, scene: Scene, layout: RasterLayout) -> None:
    for x in {layout.region(firing).x for firing in layout.page}:
        canvas.text(x + 1, 1, "µV" if scene.overlaid else "time s", FAINT)
        for channel, lane in layout.lanes(canvas.part(x, 1, None, 1)):
            lane.text(0, 0, parts.channel_name(scene, channel, lane.width), FAINT)
        for _, lane in layout.lanes(canvas.part(x, 2 + layout.down * layout.cell[1], None, 1)):
            draw_lag_axis(lane, scene.half_s)
    if scene.overlaid:
        gutter = canvas.part(0, 2, LABEL_COLUMNS, layout.cell[1])
        timeline.draw_scale(gutter, -1000 * layout.scale_mv, 1000 * layout.scale_mv)


def _overlay(canvas: Canvas, scene: Scene) -> None:
    if (firing := scene.firing) is None:
        return
    layout = RasterLayout(canvas, scene)
    cell = canvas.part(*layout.region(firing))
    if (mark_s := scene.state.mark_s) is not None and not scene.overlaid:
        first_s, last_s = sorted((mark_s, scene.train.time_s[firing]))
        for each in layout.page:
            if first_s <= scene.train.time_s[each] <= last_s:
                canvas.part(*layout.region(each)).text(0, 0, "v", NOTICE | REVERSE)
    if scene.overlaid:
        waves = _read(scene, range(firing, firing + 1))[0]
        for channel, lane in layout.lanes(cell):
            parts.draw_potential(lane, waves[channel], scene, layout.scale_mv, PLAIN | BOLD)
    else:
        cell.text(1, 0, f"{scene.train.time_s[firing]:.3f}", REVERSE)


def _hit(canvas: Canvas, scene: Scene, column: int, row: int) -> Hit | None:
    layout = RasterLayout(canvas, scene)
    regions = {firing: layout.region(firing) for firing in layout.page}
    firing = scene.firing if scene.overlaid else tile_at(regions, column, row)
    return None if firing is None else Hit(float(scene.train.time_s[firing]), scene.unit)


def _needs(canvas: Canvas, scene: Scene) -> object:
    settings = scene.unit, scene.half_s, scene.alone, scene.overlaid, scene.state.channels
    return scene.state.decomposition, settings, RasterLayout(canvas, scene).page


RASTER = SceneDrawing("view", _draw, _needs, _overlay, _hit)
