"""A figure of a stretch of the filtered signal, with its firings and its residual."""

from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ...conditioning.filters import read_filtered
from ...matching.waveforms.residual import reconstruct
from ...model import MuaptError
from ..snapshot import Snapshot
from ..text import one_line
from .panels import EXCLUDED_GREY, colour_of, draw_scale_bars, label_of, set_height

USUAL_S, LONGEST_S = 0.2, 5.0
LANE_INCHES, ROW_INCHES = 0.8, 0.11


def draw_signal(figure: Figure, snapshot: Snapshot) -> None:
    """Draw the firings, each channel, and on the same scale what all templates leave of it."""
    recording, found, range_s = snapshot.recording, snapshot.decomposition, _stretch_s(snapshot)
    start = int(range_s[0] * snapshot.rate_hz)
    stop = max(int(range_s[1] * snapshot.rate_hz), start + 2)
    signal = read_filtered(recording, found.settings.band, start, stop)
    # A firing just outside the chosen time reaches into it.
    waves = [*signal, *(signal - reconstruct(recording, snapshot.whole, start, stop))]
    names = [one_line(channel.name) for channel in recording.emg_channels]
    names += [f"Residual\n{name}" for name in names] if len(names) > 1 else ["Residual"]
    heights = [ROW_INCHES * (len(snapshot.units) + 1), *[LANE_INCHES] * len(waves)]
    set_height(figure, 0.5 + sum(heights))
    rows, *lanes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for row, unit in enumerate(snapshot.units):
        times_s = found.firings.between(*range_s).of_unit(unit.id).time_s
        rows.vlines(times_s, row - 0.4, row + 0.4, color=colour_of(unit.id), lw=1.2)
        rows.axhline(row, color="0.9", lw=0.4, zorder=0)
    for axes, stretch_s in product((rows, *lanes), snapshot.whole.excluded_s):
        axes.axvspan(*stretch_s, color=EXCLUDED_GREY, lw=0, zorder=0)
    rows.set_yticks(range(len(snapshot.units)), [label_of(unit) for unit in snapshot.units])
    rows.set(xlim=range_s, ylim=(len(snapshot.units) - 0.4, -0.6))
    reach_mv = 1.05 * float(np.abs(waves).max()) or 1.0
    for axes, name, wave in zip(lanes, names, waves, strict=True):
        axes.plot(np.arange(start, stop) / snapshot.rate_hz, wave, color="black", lw=0.5)
        axes.set_yticks([0], [name])
        axes.set_ylim(-reach_mv, reach_mv)
    for axes in (rows, *lanes):
        axes.spines["left"].set_visible(False)
        axes.spines["bottom"].set_visible(axes is lanes[-1])
        axes.tick_params(left=False, bottom=axes is lanes[-1])
    lanes[-1].set_xlabel("Time (s)")
    draw_scale_bars(lanes[0], snapshot, None)


def _stretch_s(snapshot: Snapshot) -> tuple[float, float]:
    """Return the chosen time, or `USUAL_S` from its given end or from the middle firing."""
    (first_s, last_s), chosen, times_s = (
        snapshot.range_s,
        snapshot.selection,
        snapshot.firings.time_s,
    )
    if chosen.to_s is None:
        if chosen.from_s is None and times_s.size:
            first_s = max(float(times_s[times_s.size // 2]) - USUAL_S / 2, 0)
        return first_s, min(first_s + USUAL_S, last_s)
    if chosen.from_s is None:
        return max(last_s - USUAL_S, 0), last_s
    if last_s - first_s > LONGEST_S:
        raise MuaptError(
            f"A figure of the signal shows at most {LONGEST_S:g} s, since its potentials would "
            "run together. Choose a shorter time."
        )
    return first_s, last_s
