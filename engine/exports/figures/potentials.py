"""Figures of waveforms: each unit's templates, and a raster of its potentials."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.muap.potentials import evenly_chosen, read_potentials
from ...model import Samples
from ..snapshot import Snapshot
from .panels import colour_of, unit_panels

MOST_TEMPLATES = 12  # of one unit, behind its typical one
RASTER_ROWS = 16
RASTER_STEP = 0.5  # between two rows, of the template's peak-to-peak size
_FROM_FIRING = "Time from the firing (ms)"


def draw_templates(figure: Figure, snapshot: Snapshot) -> None:
    """Draw each unit's templates in a panel with its own scale, one channel under another."""
    channels = len(snapshot.units[0].templates[0].wave)
    for unit, axes in unit_panels(figure, snapshot, min(1.3 + 0.4 * channels, 6)):
        typical = snapshot.typical_template(unit.id)
        size_mv = float(np.ptp(typical.wave, axis=1).max())
        offsets_mv = -(float(np.ptp(typical.wave)) or 1.0) * np.arange(channels)
        every = -(-len(unit.templates) // MOST_TEMPLATES)
        for template in unit.templates[::every]:
            _plot(axes, snapshot, template.wave, offsets_mv, color="0.8", lw=0.6)
        _plot(axes, snapshot, typical.wave, offsets_mv, color=colour_of(unit), lw=1.2)
        axes.set_title(f"{axes.get_title()}\n{size_mv:.3g} mV peak to peak")
        if channels > 1:
            axes.set_yticks(offsets_mv, [str(number + 1) for number in range(channels)])
    figure.supxlabel(_FROM_FIRING)
    figure.supylabel("Channel" if channels > 1 else "Amplitude (mV)")


def draw_raster(figure: Figure, snapshot: Snapshot) -> None:
    """Draw potentials from all along each train, on its largest channel, less the other units."""
    for unit, axes in unit_panels(figure, snapshot, 3.4):
        template = snapshot.typical_template(unit.id)
        sizes_mv = np.ptp(template.wave, axis=1)
        channel = int(sizes_mv.argmax())
        times_s = evenly_chosen(snapshot.decomposition.train(unit.id), RASTER_ROWS)
        waves = read_potentials(
            snapshot.recording, snapshot.decomposition, unit.id, times_s, template.half, alone=True
        )[:, channel]
        size_mv = float(sizes_mv.max()) or 1.0
        offsets_mv = -RASTER_STEP * size_mv * np.arange(times_s.size)
        axes.set_ylim(offsets_mv.min(initial=0) - size_mv, size_mv)
        if times_s.size:
            _plot(axes, snapshot, waves, offsets_mv, color=colour_of(unit), lw=0.6)
        axes.set_yticks(offsets_mv[::3], [f"{time_s:.2f}" for time_s in times_s[::3]])
        axes.set_title(f"{axes.get_title()}\nchannel {channel + 1}, {sizes_mv.max():.3g} mV")
    figure.supxlabel(_FROM_FIRING)
    figure.supylabel("Time of the firing (s)")


def _plot(axes: Axes, snapshot: Snapshot, waves: Samples, offsets_mv: Any, **style: Any) -> None:
    half = waves.shape[1] // 2
    axes.plot(1000 * np.arange(-half, half + 1) / snapshot.rate_hz, waves.T + offsets_mv, **style)
