"""Every unit's template on every channel, and the selected unit's templates through time."""

import numpy as np
from textual.geometry import Region

from ....engine.analysis.muap.potentials import template_change, template_waves
from ....engine.model import Template, Unit
from ...core.drawing.frame import channels_shown, framed, joined, page_with, shown_of
from ...core.drawing.lanes import channel_numbers, shared_scale_mv, strongest_channels
from ...core.drawing.scene_drawing import Hit, SceneDrawing
from ...core.drawing.tiles import tile_at, unit_tiles
from ...core.state.scene import Scene, no_unit
from ...plotting.axes import draw_lag_axis, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import FAINT, PLAIN, REVERSE, unit_ink
from . import parts

CHANNEL_COLUMNS = 12  # at least, where the screen is wide enough
STEP_COLUMNS = 15, 30  # the least and the most for each template through time
GUTTER = 8
MOST_CHANNELS = 8  # with more, each unit is shown on its strongest
STRONGEST = 3


def _lanes(scene: Scene) -> int:
    channels = len(scene.state.recording.emg_channels)
    return channels if channels <= MOST_CHANNELS else STRONGEST


def _tiles(canvas: Canvas, scene: Scene) -> dict[int, Region]:
    channels = _lanes(scene)
    area = Region(0, 1, canvas.width, canvas.height - 2)
    return unit_tiles(
        area, scene.units, (scene.unit,), (max(channels * CHANNEL_COLUMNS, 19), 4), 3.5 * channels
    )


def _at_cursor(canvas: Canvas, scene: Scene) -> dict[int, Template]:
    units = scene.state.decomposition.units
    return {unit: units[unit].template_at(scene.time_s) for unit in _tiles(canvas, scene)}


def _draw_all(canvas: Canvas, scene: Scene) -> None:
    tiles, channels = _tiles(canvas, scene), len(scene.state.recording.emg_channels)
    order = f"channels 1 to {channels} from the left" if channels > 1 else ""
    lanes, shared_mv = _lanes(scene), shared_scale_mv(scene.state)
    note = joined(
        shown_of(len(tiles), len(scene.units)),
        f"all ±{voltage_label(shared_mv)}" if shared_mv else "",
        "at the cursor",
        order if lanes == channels else "each on its strongest channels",
    )
    framed(canvas, "templates", note)
    if not tiles:
        canvas.text(1, 1, no_unit())
    bottom = max((tile.bottom for tile in tiles.values()), default=0)
    for unit, template in _at_cursor(canvas, scene).items():
        tile, scale_mv = canvas.part(*tiles[unit]), float(np.abs(template.wave).max()) or 1.0
        name = scene.state.decomposition.units[unit].name
        shown = strongest_channels(template.wave, lanes)
        which = f"{channel_numbers(shown)}  " if lanes < channels else ""
        label = f"{'peak ' if shared_mv else '±'}{voltage_label(scale_mv)}  {which}{name}".rstrip()
        scale_mv = shared_mv or scale_mv
        tile.part(0, 0, tile.width - 1).text(parts.label_unit(tile, 1, unit) + 1, 0, label, FAINT)
        width = (tile.width - 1) // lanes
        for lane, wave in enumerate(template.wave[shown]):
            x = 1 + lane * width
            parts.draw_potential(tile.part(x, 1, width - 1), wave, scene, scale_mv, unit_ink(unit))
            draw_lag_axis(canvas.part(tiles[unit].x + x, bottom, width - 1), scene.half_s)


def _hit_unit(canvas: Canvas, scene: Scene, column: int, row: int) -> Hit | None:
    unit = tile_at(_tiles(canvas, scene), column, row)
    return None if unit is None else Hit(scene.time_s, unit)


def template_index(unit: Unit, time_s: float) -> int:
    return max(sum(template.from_s <= time_s for template in unit.templates) - 1, 0)


def time_of_template(scene: Scene, index: int) -> float:
    """Return the time of the selected unit's first firing with a template, or else its start."""
    unit = scene.state.decomposition.units[scene.unit]
    from_s, times_s = unit.templates[index].from_s, scene.train.time_s
    first_s = times_s[times_s.searchsorted(from_s) :][:1].tolist()
    return first_s[0] if first_s and template_index(unit, first_s[0]) == index else from_s


def _steps(canvas: Canvas, scene: Scene) -> dict[int, Region]:
    """Give a column to each template on the cursor's page, by its index."""
    unit = scene.state.decomposition.units.get(scene.unit)
    if unit is None:
        return {}
    count, room = len(unit.templates), max(canvas.width - GUTTER, 1)
    page = page_with(template_index(unit, scene.time_s), count, room // STEP_COLUMNS[0])
    width = min(room // len(page), STEP_COLUMNS[1])
    return {
        index: Region(GUTTER + i * width, 1, width, canvas.height - 1)
        for i, index in enumerate(page)
    }


def _draw_through_time(canvas: Canvas, scene: Scene) -> None:
    steps = _steps(canvas, scene)
    if not steps:
        return
    unit = scene.state.decomposition.units[scene.unit]
    waves, (sizes_mv, changes) = template_waves(unit), template_change(unit)
    scale_mv, room = float(np.abs(waves).max()) or 1.0, max(canvas.height - 4, 1)
    channels = strongest_channels(waves[0], room // 2)
    rows = room // len(channels)
    note = joined(
        shown_of(len(steps), len(waves)),
        f"±{voltage_label(scale_mv)}",
        channels_shown(len(channels), waves.shape[1]),
        "the first in grey",
        "peak to peak and distance from the first",
    )
    framed(canvas, f"unit {unit.id} through time", note)
    canvas.text(1, 1, "from", FAINT)
    for lane, channel in enumerate(channels):
        name = parts.channel_name(scene, channel, GUTTER - 2)
        canvas.text(1, 3 + lane * rows + (rows - 1) // 2, name, FAINT)
    for index, region in steps.items():
        step = canvas.part(*region).part(0, 0, region.width - 2)
        step.text(0, 0, f"{unit.templates[index].from_s:.1f} s", PLAIN)
        step.text(0, 1, f"{voltage_label(sizes_mv[index])} {changes[index]:.0%}", FAINT)
        draw_lag_axis(step.part(0, max(step.height - 1, 0)), scene.half_s)
        for lane, channel in enumerate(channels):
            for wave, ink in (waves[0], FAINT), (waves[index], unit_ink(unit.id)):
                area = step.part(0, 2 + lane * rows, None, rows)
                parts.draw_potential(area, wave[channel], scene, scale_mv, ink)


def _mark_step(canvas: Canvas, scene: Scene) -> None:
    if unit := scene.state.decomposition.units.get(scene.unit):
        index = template_index(unit, scene.time_s)
        step = canvas.part(*_steps(canvas, scene)[index])
        step.text(0, 0, f"{unit.templates[index].from_s:.1f} s", REVERSE)


def _hit_step(canvas: Canvas, scene: Scene, column: int, row: int) -> Hit | None:
    index = tile_at(_steps(canvas, scene), column, row)
    return None if index is None else Hit(time_of_template(scene, index), scene.unit)


ALL_TEMPLATES = SceneDrawing(
    "view",
    _draw_all,
    lambda canvas, s: (s.state.decomposition, s.half_s, s.state.view, _at_cursor(canvas, s)),
    lambda canvas, scene: parts.mark_selected(canvas, _tiles(canvas, scene), scene),
    _hit_unit,
)
THROUGH_TIME = SceneDrawing(
    "through-time",
    _draw_through_time,
    lambda canvas, s: (s.state.decomposition, s.half_s, s.unit, _steps(canvas, s)),
    _mark_step,
    _hit_step,
)
