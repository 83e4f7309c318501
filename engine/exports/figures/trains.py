"""Figures of the trains: firing bars, IPI dots and rates under the force, and rate by force."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.firing.contractions import force_at
from ...analysis.firing.rate_runs import RateRun, rate_runs
from ...analysis.signal.samples import channel_outline
from ...editing.selection import in_order
from ...model import Channel, MuaptError, Unit
from ..snapshot import Snapshot
from ..text import one_line
from .panels import EXCLUDED_GREY, colour_of, label_of, set_height, unit_panels

MOST_VECTOR_MARKS = 20_000  # more are embedded as a picture, so that an SVG or PDF still opens
CURVE_POINTS = 3000  # about one for each pixel
FORCE_INCHES, LANE_INCHES, BAR_INCHES = 0.9, 0.42, 0.15
IPI_REACH = 2.5  # of the median interval: a missed firing still lies inside


def draw_bars(figure: Figure, snapshot: Snapshot) -> None:
    units = _in_recruitment_order(snapshot)
    (axes,) = _under_force(figure, snapshot, [max(BAR_INCHES * len(units), 0.5)])
    for row, unit in enumerate(units):
        time_s = snapshot.decomposition.train(unit.id)
        bars = axes.vlines(time_s, row - 0.4, row + 0.4, color=colour_of(unit.id), lw=0.4)
        bars.set_rasterized(_many(snapshot))
    axes.set_yticks(range(len(units)), [label_of(unit) for unit in units])
    axes.set_ylim(len(units) - 0.4, -0.6)
    axes.tick_params(left=False)


def draw_dots(figure: Figure, snapshot: Snapshot) -> None:
    """Draw each unit's intervals by time. One too long for its lane is a triangle at the top."""
    for unit, axes in _unit_lanes(figure, snapshot, "Inter-pulse interval (ms)"):
        train, style = snapshot.train(unit.id), _dots(snapshot, unit)
        top_ms = 1000 * IPI_REACH * (train.median_s or 0.1)
        at_s, ipi_ms = train.time_s[1:][train.counted], 1000 * train.intervals_s[train.counted]
        for chosen, marker in (ipi_ms <= top_ms, "o"), (ipi_ms > top_ms, "^"):
            (line,) = axes.plot(at_s[chosen], ipi_ms[chosen].clip(max=top_ms), marker)
            line.set(**style | {"alpha": 1, "markersize": 1.5 if marker == "o" else 3})
        axes.set_ylim(0, 1.08 * top_ms)


def draw_rates(figure: Figure, snapshot: Snapshot) -> None:
    """Draw each unit's rates in its own lane, all on one scale, over the force's outline."""
    runs, force = _runs(snapshot), snapshot.recording.force
    top_hz = _top_hz(runs)
    outline = channel_outline(force, *snapshot.range_s, CURVE_POINTS // 10) if force else None
    for unit, axes in _unit_lanes(figure, snapshot, "Firing rate (Hz)"):
        if outline and outline[0].size and (swing := np.ptp(outline[1])):
            scaled = 0.95 * top_hz * (outline[1] - outline[1].min()) / swing
            axes.plot(outline[0], scaled, color="0.8", lw=0.6)
        for run in runs[unit.id]:
            axes.plot(run.time_s, run.instantaneous_hz, "o")[0].set(**_dots(snapshot, unit))
            axes.plot(run.time_s, run.smoothed_hz, color=colour_of(unit.id), lw=0.9)
        axes.set(ylim=(0, top_hz), yticks=(0, top_hz))


def draw_rate_by_force(figure: Figure, snapshot: Snapshot) -> None:
    """Draw each unit's smoothed rate against the force, and a ring at its first interval."""
    if (force := snapshot.recording.force) is None:
        raise MuaptError(f"{snapshot.name} has no force to draw. Give it one with muapt correct.")
    runs, panels = _runs(snapshot), []
    for unit, axes in unit_panels(figure, snapshot, 1.2):
        for run in runs[unit.id]:
            forces, colour = force_at(force, run.time_s), colour_of(unit.id)
            axes.plot(forces, run.instantaneous_hz, "o")[0].set(**_dots(snapshot, unit))
            axes.plot(forces, run.smoothed_hz, color=colour, lw=0.7)
            if run is runs[unit.id][0]:
                axes.plot(forces[0], run.smoothed_hz[0], "o", ms=3.5, mfc="white", mec="black")
        panels.append(axes)
    ends = [axes.get_xlim() for axes in panels if axes.lines] or [(0, 1)]
    for axes in panels:
        axes.set(xlim=(np.min(ends), np.max(ends)), ylim=(0, _top_hz(runs)))
    figure.supxlabel(_force_label(force))
    figure.supylabel("Firing rate (Hz)")


def _in_recruitment_order(snapshot: Snapshot) -> list[Unit]:
    """Return the units by recruitment, unless the operator has given them an order."""
    found, chosen = snapshot.decomposition, snapshot.selection
    if chosen.order or chosen.renumber:
        return snapshot.units
    ids = in_order(found, [unit.id for unit in snapshot.units], "recruitment")
    return [found.units[id_] for id_ in ids]


def _runs(snapshot: Snapshot) -> dict[int, list[RateRun]]:
    window_s = snapshot.decomposition.settings.rate_window_s
    return {unit.id: rate_runs(snapshot.train(unit.id), window_s) for unit in snapshot.units}


def _top_hz(runs: dict[int, list[RateRun]]) -> float:
    """Return a round rate above the fastest unit's usual ones. A doublet's lies beyond it."""
    own_hz = (np.concatenate([run.smoothed_hz for run in own]) for own in runs.values() if own)
    return 5 * float(np.ceil(max((np.quantile(each, 0.9) for each in own_hz), default=10) / 4))


def _many(snapshot: Snapshot) -> bool:
    return len(snapshot.firings) > MOST_VECTOR_MARKS


def _dots(snapshot: Snapshot, unit: Unit) -> dict[str, object]:
    size = {"markersize": 1.5, "markeredgewidth": 0, "alpha": 0.45}
    return {"color": colour_of(unit.id), "rasterized": _many(snapshot), **size}


def _force_label(force: Channel) -> str:
    return f"Force ({one_line(force.unit)})" if force.unit else "Force"


def _unit_lanes(figure: Figure, snapshot: Snapshot, measure: str) -> list[tuple[Unit, Axes]]:
    units = _in_recruitment_order(snapshot)
    lanes = _under_force(figure, snapshot, [LANE_INCHES] * len(units))
    for unit, axes in zip(units, lanes, strict=True):
        axes.yaxis.set_label_position("right")
        axes.set_ylabel(label_of(unit), rotation=0, ha="left", va="center")
    if snapshot.recording.force:  # its own label stands where the figure's would
        middle = lanes[len(lanes) // 2]
        place = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "center"}
        height = 0.5 if len(lanes) % 2 else 1
        middle.annotate(measure, (0, height), (-28, 0), rotation=90, **place).set_in_layout(False)  # type: ignore[arg-type]
    else:
        figure.supylabel(measure)
    return list(zip(units, lanes, strict=True))


def _under_force(figure: Figure, snapshot: Snapshot, heights_inches: list[float]) -> list[Axes]:
    """Return lanes of these heights, with the excluded time shaded. Any force goes above them."""
    force = snapshot.recording.force
    heights = [FORCE_INCHES] * bool(force) + heights_inches
    set_height(figure, 0.6 + 1.1 * sum(heights))
    lanes = list(figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0])
    for axes in lanes:  # sharing the axis would take time by the square of their number
        for stretch_s in snapshot.decomposition.excluded_s:
            axes.axvspan(*stretch_s, color=EXCLUDED_GREY, lw=0)
        axes.set_xlim(snapshot.range_s)
        axes.tick_params(bottom=axes is lanes[-1], labelbottom=axes is lanes[-1])
    lanes[-1].set_xlabel("Time (s)")
    if force:
        axes = lanes.pop(0)
        axes.plot(*channel_outline(force, *snapshot.range_s, CURVE_POINTS), color="black", lw=0.8)
        axes.set_ylabel(_force_label(force))
    return lanes
