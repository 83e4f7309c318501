"""The settings, and what the signal and its spectrum would be with them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....engine.conditioning.filters import read_filtered
from ....engine.conditioning.noise import noise_sd_mv
from ....engine.conditioning.power_spectrum import power_db
from ....engine.editing.settings import SettingSpec
from ....engine.model import Band, Settings
from ...core.drawing.frame import channels_shown, framed, joined
from ...core.drawing.lanes import strongest_channels
from ...core.pane import Drawing
from ...core.state.state import State
from ...plotting.axes import Plot, draw_cursor, draw_x_axis, round_up, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD, FAINT, NOTICE, PLAIN, REVERSE

GUTTER = 8
PREVIEW_S_PER_COLUMN = 0.0004
MIN_LANE_ROWS = 4
SPECTRUM_RANGE_DB = 60


@dataclass(frozen=True)
class Draft:
    """Settings that are not applied yet."""

    state: State
    dials: Sequence[SettingSpec]
    settings: Settings
    chosen: int


def _draw_dials(canvas: Canvas, draft: Draft) -> None:
    applied = draft.state.decomposition.settings
    body = framed(canvas, "settings", "not applied yet" if draft.settings != applied else "")
    for x, heading in ((2, "setting"), (17, "value"), (28, "applied"), (39, "effect")):
        body.text(x, 0, heading, FAINT)
    for y, dial in enumerate(draft.dials, 1):
        chosen, value, old = y - 1 == draft.chosen, *map(dial.value_in, (draft.settings, applied))
        body.text(0, y, ("▸ " if chosen else "  ") + dial.name, BOLD if chosen else PLAIN)
        ink = PLAIN if value == old else NOTICE
        body.text(16, y, f" {dial.words(value)} ", ink | REVERSE if chosen else ink)
        body.text(28, y, dial.words(old) if value != old else "", FAINT)
        body.text(39, y, dial.meaning, PLAIN if chosen else FAINT)
        if body.width >= 110:
            body.text(82, 0, "allowed", FAINT)
            body.text(82, y, dial.allowed, FAINT)


def _draw_signal(canvas: Canvas, draft: Draft) -> None:
    recording, settings, cursor_s = draft.state.recording, draft.settings, draft.state.place.time_s
    length = max(round(canvas.width * PREVIEW_S_PER_COLUMN * recording.rate_hz), 2)
    start = round(cursor_s * recording.rate_hz) - length // 2
    start = max(min(start, recording.samples - length), 0)
    signal = read_filtered(recording, settings.band, start, start + length)
    times_s = np.arange(start, start + length) / recording.rate_hz
    range_s = float(times_s[0]), float(times_s[-1])
    channels = strongest_channels(signal, (canvas.height - 2) // MIN_LANE_ROWS)
    thresholds_mv = settings.threshold_sd * noise_sd_mv(recording, settings.band)
    scale_mv = round_up(max(float(np.abs(signal).max()), float(thresholds_mv[channels].max())))
    shown = channels_shown(len(channels), len(signal))
    note = joined(f"±{voltage_label(scale_mv)}", "threshold dotted", shown)
    body = framed(canvas, "preview", note)
    draw_x_axis(body.part(GUTTER, max(body.height - 1, 0)), range_s, "s")
    lanes = split_evenly(max(body.height - 1, 0), len(channels))
    for channel, (top, height) in zip(channels, lanes, strict=True):
        body.text(0, top + (height - 1) // 2, f"ch {channel + 1}", FAINT)
        plot = Plot(body.part(GUTTER, top, None, height), range_s, (-scale_mv, scale_mv))
        dots_s = plot.x_of_dots()[::4]
        for level_mv in (thresholds_mv[channel], -thresholds_mv[channel]):
            plot.scatter(dots_s, np.full(dots_s.size, level_mv), NOTICE)
        plot.line(times_s, signal[channel])
    draw_cursor(Plot(body.part(GUTTER), range_s), cursor_s)


def _draw_spectrum(canvas: Canvas, draft: Draft) -> None:
    recording, band = draft.state.recording, draft.settings.band
    frequency_hz, raw_db = power_db(recording, Band(None))
    body = framed(canvas, "spectrum", "dB over 1 mV^2/Hz, unfiltered dotted")
    top_db, rows = 10 * math.ceil(raw_db.max() / 10), max(body.height - 1, 0)
    decades = np.log10(frequency_hz)
    plot = Plot(
        body.part(GUTTER, 0, None, rows),
        (float(decades[0]), float(decades[-1])),
        (top_db - SPECTRUM_RANGE_DB, top_db),
    )
    for y, level_db in zip((rows - 1, 0), plot.y_range, strict=True):
        body.text_right(GUTTER - 1, y, f"{level_db:.0f} dB", FAINT)
    dots = plot.x_of_dots()[::2]
    plot.scatter(dots, np.interp(dots, decades, raw_db), FAINT)
    passed_db = power_db(recording, band)[1]
    plot.line(decades, np.where(passed_db < plot.y_range[0], np.nan, passed_db), ACCENT)
    for corner_hz in filter(None, (band.low_hz, band.high_hz)):
        plot.rule(math.log10(corner_hz), NOTICE)
    axis = body.part(GUTTER, rows)
    end = axis.text_right(axis.width, 0, "Hz", FAINT)
    for tick_hz in (step * 10**power for power in range(1, 5) for step in (1, 2, 5)):
        column, label = plot.column(math.log10(tick_hz)), f"│{tick_hz}"
        if 0 <= column < end - len(label):
            axis.text(column, 0, label, FAINT)


DIALS = Drawing("list", _draw_dials)
PREVIEW = Drawing(
    "preview",
    _draw_signal,
    lambda _, draft: (draft.settings.band, draft.settings.threshold_sd, draft.state.place.time_s),
)
SPECTRUM = Drawing("spectrum", _draw_spectrum, lambda _, draft: draft.settings.band)
