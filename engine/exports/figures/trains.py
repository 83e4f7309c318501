"""Figures along the whole record, above the force: firing bars, IPI dots and rates."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.firing.train import Train
from ...analysis.signal.samples import channel_outline
from ..snapshot import Snapshot
from ..text import one_line
from .panels import colour_of, label_of, set_size

MOST_VECTOR_MARKS = 20_000  # more are embedded as a picture, so that an SVG or PDF still opens
CURVE_POINTS = 3000  # about two for each pixel
FORCE_INCHES = 1.3
IPI_REACH = 2.5  # of the median interval: a missed firing still lies inside
LEGEND_ROWS = 25


def draw_bars(figure: Figure, snapshot: Snapshot) -> None:
    count = len(snapshot.units)
    (axes,) = _over_force(figure, snapshot, [max(0.28 * count, 1)])
    many = len(snapshot.firings) > MOST_VECTOR_MARKS
    for row, unit in enumerate(snapshot.units):
        time_s = snapshot.decomposition.train(unit.id)
        marks = {"marker": "|", "markersize": 14, "markeredgewidth": 0.5, "linestyle": ""}
        (line,) = axes.plot(time_s, np.full(time_s.size, row), color=colour_of(unit))
        line.set(**marks, rasterized=many)
    axes.set_yticks(range(count), [label_of(unit) for unit in snapshot.units])
    axes.set_ylim(count - 0.4, -0.6)


def draw_dots(figure: Figure, snapshot: Snapshot) -> None:
    """Draw each unit's intervals by time. One too long for its lane is a triangle at the top."""
    lanes = _over_force(figure, snapshot, [0.7] * len(snapshot.units))
    many = len(snapshot.firings) > MOST_VECTOR_MARKS
    for unit, axes in zip(snapshot.units, lanes, strict=True):
        train = Train(snapshot.decomposition.train(unit.id))
        top_ms = 1000 * IPI_REACH * (train.median_s or 0.1)
        at_s, ipi_ms = train.time_s[1:], 1000 * train.intervals_s
        for chosen, marker in (ipi_ms <= top_ms, "."), (ipi_ms > top_ms, "^"):
            shown_ms = ipi_ms[chosen].clip(max=top_ms)
            axes.plot(at_s[chosen], shown_ms, marker, ms=3, color=colour_of(unit), rasterized=many)
        axes.set_ylim(0, 1.08 * top_ms)
        axes.set_ylabel(label_of(unit), rotation=0, ha="right", va="center")
    figure.align_ylabels(lanes)
    figure.supylabel("Inter-pulse interval (ms)")


def draw_rates(figure: Figure, snapshot: Snapshot) -> None:
    (axes,) = _over_force(figure, snapshot, [4.5])
    # A window that spans too few of the points would be drawn as noise.
    least_s = 4 * snapshot.duration_s / CURVE_POINTS
    window_s = max(snapshot.decomposition.settings.rate_window_s, least_s)
    at_s = np.linspace(0, snapshot.duration_s, CURVE_POINTS)
    for unit in snapshot.units:
        rate_hz = Train(snapshot.decomposition.train(unit.id)).rate_hz(at_s, window_s)
        dashes = ("-", "--", ":", "-.")[(unit.id - 1) // 10 % 4]
        axes.plot(at_s, rate_hz, dashes, color=colour_of(unit), lw=0.9, label=label_of(unit))
    axes.set_ylim(bottom=0)
    axes.set_ylabel(f"Firing rate (Hz), Hann window of {window_s:.3g} s")
    columns = math.ceil(len(snapshot.units) / LEGEND_ROWS)
    figure.set_figwidth(figure.get_figwidth() + 2 * (columns - 1))
    figure.legend(loc="outside right center", ncols=columns, frameon=False)


def _over_force(figure: Figure, snapshot: Snapshot, heights_inches: list[float]) -> list[Axes]:
    """Return lanes of these heights. Under them goes the force, if there is one."""
    force = snapshot.recording.force
    heights = heights_inches + [FORCE_INCHES] * bool(force)
    set_size(figure, 10, 1 + sum(heights))
    lanes = list(figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0])
    for axes in lanes:  # sharing the axis would take time by the square of their number
        axes.set_xlim(0, snapshot.duration_s)
        axes.tick_params(labelbottom=axes is lanes[-1])
    lanes[-1].set_xlabel("Time (s)")
    if force:
        axes = lanes.pop()
        outline = channel_outline(force, 0, snapshot.duration_s, CURVE_POINTS)
        axes.plot(*outline, color="0.2", lw=0.9)
        axes.set_ylabel(f"Force ({one_line(force.unit)})" if force.unit else "Force")
    return lanes
