"""Potentials as points: by amplitude against time, and by their two main components."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from ....engine.editing.points import Points
from ....engine.model import Flags, Floats, Samples
from ...core.drawing.frame import framed, joined
from ...core.drawing.lanes import channel_numbers
from ...core.drawing.scene_drawing import Hit, SceneDrawing
from ...core.state.scene import Scene, no_unit
from ...plotting.axes import (
    ROUND_STEPS,
    Plot,
    draw_lag_axis,
    draw_x_axis,
    round_up,
    split_evenly,
    voltage_label,
)
from ...plotting.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas
from ...plotting.ink import BOLD, FAINT, NOTICE, PLAIN, REVERSE, Ink, unit_ink
from . import parts, timeline

GUTTER = 8
STRAY_SHARE = 0.02  # of the points on each side, which set no scale and may lie on the edge
PADDING = 0.08  # of the range of the others
FEW_SHARE = 0.3  # with fewer points than this for each cell, a point is four dots
SHAPE_COLUMNS = 14  # at least, for each channel
TITLES = {"view": "amplitude", "components": "components"}


@dataclass(frozen=True, eq=False)
class Plane:
    """Where the points lie in one pane."""

    x_range: tuple[float, float]
    y_range: tuple[float, float]
    shares: Floats  # of the way along each range, by (point, axis)


@lru_cache(maxsize=4)
def plane_of(points: Points, pane: str, range_s: tuple[float, float]) -> Plane:
    """Return a pane's plane. Only a point outside the time range has a share outside 0 to 1."""
    if pane == "view":
        x, y, x_range = points.times_s, 1000 * points.amplitudes_mv, range_s
    else:
        x, y = 1000 * points.components_mv.T
        x = x.clip(*(x_range := _range_of(x)))
    y = y.clip(*(y_range := _range_of(y)))
    low, high = np.transpose([x_range, y_range])
    return Plane(x_range, y_range, (np.column_stack([x, y]) - low) / (high - low))


def _range_of(values: Floats) -> tuple[float, float]:
    low, high = np.quantile(values, (STRAY_SHARE, 1 - STRAY_SHARE)).tolist()
    padding = PADDING * (high - low) or 1.0
    step = round_up(padding / 2, ROUND_STEPS)
    return step * math.floor((low - padding) / step), step * math.ceil((high + padding) / step)


def points_of(scene: Scene) -> Points | None:
    """Return the selected unit's points as they now are, or None if they are yet to be read."""
    points = scene.points
    if not points or points.units[0] != scene.unit or points.basis is not scene.state.decomposition:
        return None
    return points if scene.beside else points.alone


def plot_of(canvas: Canvas) -> Plot:
    """Return a pane's plot, which takes shares. It reaches a little past 1 to hold the edge."""
    return Plot(canvas.part(GUTTER, 1, canvas.width - GUTTER - 1, canvas.height - 2), (0, 1.001))


def draw_plane(
    canvas: Canvas, points: Points, pane: str, plane: Plane, groups: list[tuple[Flags, Ink]]
) -> None:
    """Draw a pane's frame and axes, and each group of points, the last on top."""
    note = "the first across and the second up, in µV"
    if pane == "view":
        many = len(points.basis.units[points.units[0]].templates[0].wave) > 1
        note = joined("µV from peak to peak", channel_numbers([points.channels[0]]) * many)
    framed(canvas, TITLES[pane], joined(note, "other units subtracted"))
    plot = plot_of(canvas)
    timeline.draw_scale(canvas.part(0, 1, GUTTER, plot.canvas.height), *plane.y_range)
    axis = canvas.part(GUTTER, max(canvas.height - 1, 1), plot.canvas.width)
    draw_x_axis(axis, plane.x_range, "s" if pane == "view" else "µV")
    for which, ink in groups:
        across, down = (_cells(plot, plane)[which] * (DOTS_ACROSS, DOTS_DOWN)).T
        few = not canvas.cell and which.size < FEW_SHARE * plot.canvas.width * plot.canvas.height
        for right, lower in (
            ((-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)) if few else [(0, 0)]
        ):
            plot.canvas.dots(across + right, down + lower, ink)


def draw_shapes(
    canvas: Canvas, scene: Scene, points: Points, shapes: list[tuple[str, Samples, Ink]]
) -> None:
    """Draw waves over one another, each named in its ink, on as many channels as fit."""
    room = min(max((canvas.width - 2) // SHAPE_COLUMNS, 1), len(points.channels))
    scale_mv = max(float(np.abs(wave).max()) for _, wave, _ in shapes) or 1.0
    many = len(scene.state.recording.emg_channels) > 1
    which = channel_numbers(list(points.channels[:room])) * many
    body = framed(canvas, "shapes", joined(f"±{voltage_label(scale_mv)}", which), divided=True)
    x = 0
    for name, _, ink in shapes:
        x = body.text(x + 1, 0, name, ink) + 1
    for channel, (left, width) in enumerate(split_evenly(max(body.width - 1, 0), room)):
        lane = body.part(left + 1, 1, width - 1, body.height - 2)
        for _, wave, ink in shapes:
            parts.draw_potential(lane, wave[channel], scene, scale_mv, ink)
        draw_lag_axis(body.part(left + 1, max(body.height - 1, 1), width - 1), scene.half_s)


def inks_of(units: tuple[int, ...]) -> list[Ink]:
    """Return the units' inks. A second unit is grey if there are too few colours to go round."""
    first, *others = map(unit_ink, units)
    return [first, *(FAINT if ink == first else ink for ink in others)]


def _draw(pane: str, canvas: Canvas, scene: Scene) -> None:
    if not (points := points_of(scene)):
        body = framed(canvas, TITLES[pane])
        if pane == "view" and not scene.train.time_s.size:
            body.text(1, 0, f"Unit {scene.unit} has no firing." if scene.unit else no_unit())
        return
    own = np.arange(points.times_s.size) < scene.train.time_s.size
    groups = list(zip((own, ~own), inks_of(points.units), strict=False))
    draw_plane(canvas, points, pane, plane_of(points, pane, scene.range_s), groups[::-1])


def _mark(pane: str, canvas: Canvas, scene: Scene) -> None:
    if not (points := points_of(scene)) or scene.firing is None:
        return
    plot, plane = plot_of(canvas), plane_of(points, pane, scene.range_s)
    if pane == "view":
        timeline.draw_mark(Plot(plot.canvas, scene.range_s), scene)
    column, row = _cells(plot, plane)[scene.firing].astype(int).tolist()
    plot.canvas.text(column, row, "o", NOTICE | REVERSE)


def _cells(plot: Plot, plane: Plane) -> Floats:
    """Return each point's fractional column and row."""
    across = plane.shares[:, 0] / plot.x_range[1] * plot.canvas.width
    down = (0.5 + (1 - plane.shares[:, 1]) * (plot.canvas.height * DOTS_DOWN - 2)) / DOTS_DOWN
    return np.column_stack([across, down])


def _hit(pane: str, canvas: Canvas, scene: Scene, column: int, row: int) -> Hit | None:
    if not (points := points_of(scene)):
        return None
    cells = _cells(plot_of(canvas), plane_of(points, pane, scene.range_s))
    dots = (cells - (column - GUTTER + 0.5, row - 0.5)) * (DOTS_ACROSS, DOTS_DOWN)
    nearest = int(np.linalg.norm(dots, axis=1).argmin())
    return Hit(float(points.times_s[nearest]), points.units[nearest >= scene.train.time_s.size])


@lru_cache(maxsize=2)
def _means(points: Points) -> list[tuple[str, Samples, Ink]]:
    return [
        (f"unit {group.unit}", group.waves.mean(axis=0), ink | BOLD)
        for group, ink in zip(points.groups, inks_of(points.units), strict=True)
    ]


def _draw_shapes(canvas: Canvas, scene: Scene) -> None:
    if (points := points_of(scene)) and scene.firing is not None:
        chosen = "potential o", points.groups[0].waves[scene.firing], PLAIN
        draw_shapes(canvas, scene, points, [chosen, *_means(points)])


AMPLITUDES, COMPONENTS = (
    SceneDrawing(
        pane,
        partial(_draw, pane),
        lambda _, scene: (points_of(scene), scene.unit, scene.range_s),
        partial(_mark, pane),
        partial(_hit, pane),
    )
    for pane in TITLES
)
SHAPES = SceneDrawing("shapes", _draw_shapes, lambda _, s: (points_of(s), s.firing, s.half_s))
