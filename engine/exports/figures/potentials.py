"""Figures of waveforms: each unit's templates, and a raster of its potentials."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.muap.potentials import evenly_chosen, read_potentials
from ...matching.waveforms.interpolation import centred
from ...model import Samples, Times
from ..snapshot import Snapshot
from ..text import one_line
from .panels import colour_of, draw_scale_bars, unit_panels

MOST_POTENTIALS = 30  # of one unit, behind its template
TAIL_SHARE = 0.1  # of a template's peak
RASTER_ROWS = 16
RASTER_STEP = 0.5  # between two rows, of the template's peak-to-peak size
_FROM_FIRING = "Time from the firing (ms)"


def draw_templates(figure: Figure, snapshot: Snapshot) -> None:
    """Draw each unit's template over its potentials, all on one scale, a channel under another."""
    waves = np.stack(snapshot.typical_waves())
    channels, half = waves.shape[1], _shown_half(waves)
    step_mv = 1.15 * float(np.ptp(waves)) or 1.0
    offsets_mv, half_ms = -step_mv * np.arange(channels), 1000 * half / snapshot.rate_hz
    low_mv = float(waves.min()) - 0.1 * step_mv
    for unit, axes in unit_panels(figure, snapshot, min(0.4 + 0.8 * channels**0.7, 6)):
        times_s = evenly_chosen(snapshot.decomposition.train(unit.id), MOST_POTENTIALS)
        for wave in _potentials(snapshot, unit.id, times_s, half) if times_s.size else ():
            _plot(axes, snapshot, wave, offsets_mv, color="0.8", lw=0.3)
        typical = centred(snapshot.typical_template(unit.id).wave, half)
        _plot(axes, snapshot, typical, offsets_mv, color=colour_of(unit.id), lw=1)
        axes.set(xlim=(-half_ms, half_ms), ylim=(offsets_mv[-1] + low_mv, low_mv + 1.05 * step_mv))
        axes.set_axis_off()
        if channels > 1 and (cell := axes.get_subplotspec()) and cell.is_first_col():
            _name_channels(axes, snapshot, offsets_mv)
    draw_scale_bars(axes, snapshot, "ms")


def _name_channels(axes: Axes, snapshot: Snapshot, offsets_mv: Any) -> None:
    left = axes.get_xlim()[0]
    for channel, offset_mv in zip(snapshot.recording.emg_channels, offsets_mv, strict=True):
        words, place = one_line(channel.name), (left, offset_mv)
        axes.annotate(words, place, (-3, 0), textcoords="offset points", ha="right", va="center")


def _shown_half(waves: Samples) -> int:
    """Return the samples on each side that hold the usual template with room to spare."""
    size, half = np.abs(waves).max(axis=1), waves.shape[2] // 2
    clear = size > TAIL_SHARE * size.max(axis=1, keepdims=True)
    reaches = (clear * np.abs(np.arange(-half, half + 1))).max(axis=1)
    return max(min(round(2 * float(np.median(reaches))), half), 8)


def _potentials(snapshot: Snapshot, unit: int, times_s: Times, half: int) -> Samples:
    found = snapshot.decomposition
    return read_potentials(snapshot.recording, found, unit, times_s, half, alone=True)


def draw_raster(figure: Figure, snapshot: Snapshot) -> None:
    """Draw potentials from all along each train, on its largest channel, less the other units."""
    for unit, axes in unit_panels(figure, snapshot, 2.6):
        template = snapshot.typical_template(unit.id)
        sizes_mv = np.ptp(template.wave, axis=1)
        channel = int(sizes_mv.argmax())
        times_s = evenly_chosen(snapshot.decomposition.train(unit.id), RASTER_ROWS)
        waves = _potentials(snapshot, unit.id, times_s, template.half)[:, channel]
        size_mv = float(sizes_mv.max()) or 1.0
        offsets_mv = -RASTER_STEP * size_mv * np.arange(times_s.size)
        axes.set_ylim(offsets_mv.min(initial=0) - size_mv, size_mv)
        if times_s.size:
            _plot(axes, snapshot, waves, offsets_mv, color=colour_of(unit.id), lw=0.6)
        axes.set_yticks(offsets_mv[::3], [f"{time_s:.2f}" for time_s in times_s[::3]])
        axes.set_title(f"{axes.get_title()}\nch {channel + 1}, filtered\n{sizes_mv.max():.2g} mV")
    figure.supxlabel(_FROM_FIRING)
    figure.supylabel("Time of the firing (s)")


def _plot(axes: Axes, snapshot: Snapshot, waves: Samples, offsets_mv: Any, **style: Any) -> None:
    half = waves.shape[1] // 2
    axes.plot(1000 * np.arange(-half, half + 1) / snapshot.rate_hz, waves.T + offsets_mv, **style)
