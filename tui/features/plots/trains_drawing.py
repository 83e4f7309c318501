"""The trains through time, over the force: firing bars, IPI dots and firing rates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from textual.geometry import Region

from ....engine.analysis.firing.train import Train
from ....engine.model import Times
from ...core.drawing.frame import framed, joined, shown_of
from ...core.drawing.scene_drawing import Hit, SceneDrawing
from ...core.drawing.tiles import tile_at
from ...core.drawing.trains import TOP_OF_SCALE, draw_dots
from ...core.state.scene import Scene, no_unit
from ...plotting.axes import Plot, round_up
from ...plotting.canvas import DOTS_ACROSS, Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN, Ink, unit_ink
from . import timeline
from .parts import label_unit, mark_selected
from .timeline import LEFT

POINTS_PER_WINDOW = 6  # at least, so that a wide view misses no dip of a rate
MAX_COLOURED = 8  # with more rates overlaid, only the selected one has its colour
LABEL_COLUMNS = 5  # for each unit, or their numbers would run into one another
BAR_SHARE = 0.75  # a bar's share of its strip's height, which leaves a gap


@dataclass(frozen=True)
class Strips:
    """A display with a strip for each unit."""

    title: str
    note: Callable[[Scene], str]
    least_rows: int
    draw_strip: Callable[[Canvas, Scene, int], None]

    def regions(self, canvas: Canvas, scene: Scene) -> dict[int, Region]:
        return timeline.unit_strips(canvas, scene, self.least_rows)

    def draw(self, canvas: Canvas, scene: Scene) -> None:
        strips = self.regions(canvas, scene)
        shown = shown_of(len(strips), len(scene.units))
        _draw_frame(canvas, scene, self.title, shown, self.note(scene))
        for unit, region in strips.items():
            label_unit(canvas.part(*region), 1, unit)
            self.draw_strip(canvas.part(*region), scene, unit)

    def needs(self, canvas: Canvas, scene: Scene) -> object:
        return scene.state.decomposition, scene.range_s, self.regions(canvas, scene)

    def overlay(self, canvas: Canvas, scene: Scene) -> None:
        mark_selected(canvas, self.regions(canvas, scene), scene)
        timeline.draw_time_cursor(canvas, scene)

    def hit(self, canvas: Canvas, scene: Scene, column: int, row: int) -> Hit:
        unit = tile_at(self.regions(canvas, scene), column, row)
        return Hit(timeline.time_at(canvas, scene, column), unit or scene.unit)

    @property
    def drawing(self) -> SceneDrawing:
        return SceneDrawing("view", self.draw, self.needs, self.overlay, self.hit)


def _draw_frame(
    canvas: Canvas, scene: Scene, title: str, *notes: str, force_ink: Ink = FAINT
) -> None:
    framed(canvas, title, joined(*notes, timeline.force_note(scene)))
    timeline.draw_time_axis(canvas, scene)
    timeline.draw_force(canvas, scene, timeline.plot_area(canvas, scene), force_ink)
    if not scene.units:
        canvas.text(1, 1, no_unit())


def _draw_bars(strip: Canvas, scene: Scene, unit: int) -> None:
    plot = Plot(strip.part(LEFT), scene.range_s)
    plot.ticks(scene.state.trains[unit].time_s, BAR_SHARE, unit_ink(unit))


def _draw_dots(strip: Canvas, scene: Scene, unit: int) -> None:
    train = scene.state.trains[unit]
    if train.median_s is not None:
        top_s = round_up(TOP_OF_SCALE * train.median_s)
        timeline.draw_scale(strip.part(0, 0, LEFT), 0, 1000 * top_s)
        draw_dots(Plot(strip.part(LEFT), scene.range_s, (0.0, top_s)), unit, train)


def _window_s(scene: Scene) -> float:
    return scene.state.decomposition.settings.rate_window_s


def _rate_note(scene: Scene) -> str:
    return f"in Hz, Hann window of {1000 * _window_s(scene):.0f} ms"


@lru_cache(maxsize=128)
def _rate(
    train: Train, range_s: tuple[float, float], window_s: float, dots: int
) -> tuple[Times, Times]:
    points = max(dots, round(POINTS_PER_WINDOW * (range_s[1] - range_s[0]) / window_s))
    times_s = np.linspace(*range_s, points + 1)
    return times_s, train.rate_hz(times_s, window_s)


def _rate_of(scene: Scene, unit: int, columns: int) -> tuple[Times, Times]:
    return _rate(scene.state.trains[unit], scene.range_s, _window_s(scene), columns * DOTS_ACROSS)


def _draw_rate(strip: Canvas, scene: Scene, unit: int) -> None:
    times_s, rate_hz = _rate_of(scene, unit, strip.width - LEFT)
    top_hz = round_up(float(rate_hz.max()))
    timeline.draw_scale(strip.part(0, 0, LEFT), 0, top_hz)
    Plot(strip.part(LEFT), scene.range_s, (0.0, top_hz)).line(times_s, rate_hz, unit_ink(unit))


BARS = Strips("firing bars", lambda _: "", 1, _draw_bars)
DOTS = Strips("IPI dots", lambda _: "intervals in ms", 2, _draw_dots)
RATES_APART = Strips("firing rates", _rate_note, 4, _draw_rate)


def _rates_plot(canvas: Canvas, scene: Scene) -> Plot:
    area = timeline.plot_area(canvas, scene)
    top_hz = max((_rate_of(scene, unit, area.width)[1].max() for unit in scene.units), default=0)
    return Plot(canvas.part(*area), scene.range_s, (0.0, round_up(float(top_hz))))


def _draw_rates(canvas: Canvas, scene: Scene) -> None:
    if scene.rates_apart:
        RATES_APART.draw(canvas, scene)
        return
    _draw_frame(canvas, scene, "firing rates", _rate_note(scene), force_ink=PLAIN)
    plot = _rates_plot(canvas, scene)
    if scene.units:
        timeline.draw_scale(canvas.part(0, 1, LEFT, plot.canvas.height), *plot.y_range)
    for unit in scene.units:
        ink = unit_ink(unit) if len(scene.units) <= MAX_COLOURED else FAINT
        plot.line(*_rate_of(scene, unit, plot.canvas.width), ink)


def _overlay_rates(canvas: Canvas, scene: Scene) -> None:
    """Draw the selected unit on top, and put each number on its curve, at a place of its own."""
    if scene.rates_apart:
        RATES_APART.overlay(canvas, scene)
        return
    plot = _rates_plot(canvas, scene)
    for index, unit in sorted(enumerate(scene.units), key=lambda each: each[1] == scene.unit):
        times_s, rate_hz = _rate_of(scene, unit, plot.canvas.width)
        if unit == scene.unit:
            plot.line(times_s, rate_hz, unit_ink(unit) | BOLD)
        labelled = unit == scene.unit or plot.canvas.width > LABEL_COLUMNS * len(scene.units)
        if labelled and (active := np.flatnonzero(rate_hz)).size:
            at = active[(index + 1) * active.size // (len(scene.units) + 1)]
            row = int((1 - rate_hz[at] / plot.y_range[1]) * (plot.canvas.height - 0.5))
            label_unit(plot.canvas.part(0, row), plot.column(times_s[at]), unit, unit == scene.unit)
    timeline.draw_time_cursor(canvas, scene)


def _rates_hit(canvas: Canvas, scene: Scene, column: int, row: int) -> Hit:
    """Return the time of a click, and the unit of its strip or of the nearest curve."""
    if scene.rates_apart:
        return RATES_APART.hit(canvas, scene, column, row)
    time_s, plot = timeline.time_at(canvas, scene, column), _rates_plot(canvas, scene)
    rate_hz = plot.y_range[1] * (1 - (row - 0.5) / max(plot.canvas.height, 1))

    def distance_hz(unit: int) -> float:
        return abs(float(np.interp(time_s, *_rate_of(scene, unit, plot.canvas.width))) - rate_hz)

    return Hit(time_s, min(scene.units, key=distance_hz, default=0))


RATES = SceneDrawing(
    "view",
    _draw_rates,
    lambda canvas, scene: (scene.rates_apart, RATES_APART.needs(canvas, scene)),
    _overlay_rates,
    _rates_hit,
)
