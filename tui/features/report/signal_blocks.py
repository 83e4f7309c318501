"""The signal's part of the analysis: its tables, and each channel's plots."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....engine.analysis.signal.spectra import Spectrum
from ....engine.analysis.signal.time_course import VELOCITY, ChannelCourse, SignalCourse
from ....engine.exports.reports import signal_tables as words
from ....engine.exports.text import one_line
from ...core.drawing.blocks import Block, heading, paragraph, table_blocks, text_line
from ...core.drawing.frame import framed
from ...plotting.axes import Plot, draw_x_axis, round_up
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, FAINT, GOOD, NOTICE, PLAIN

PLOT_ROWS = 9
LABEL_COLUMNS = 7
MIN_PLOT_COLUMNS = 48
SHOWN_DB = 50
SHOWN_POWER = 0.99  # the spectrum is drawn a little past the frequency below which this lies
PLOTS = (
    ("rms", "mean_rectified"),
    ("median_frequency_hz", "mean_frequency_hz"),
    ("smoothed_rectified", "mean_half_wave"),
    ("zero_crossings_per_s", "turns_per_s"),
    ("bandwidth_hz",),
    (VELOCITY,),
)
SHORT_NAMES = {"mean_half_wave": "half-wave", "mean_frequency_hz": "mean"}


def signal_blocks(course: SignalCourse, width: int) -> Iterator[Block]:
    options = course.options
    yield Block(1, partial(framed, title=one_line(course.recording.name)))
    yield from paragraph(
        f"From {options.start_s:g} to {options.stop_s:g} s, unfiltered; windows of "
        f"{options.window_s:g} s, every {options.step_s:g} s; turns over {options.turn_uv:g} µV"
        + (f"; spacing {options.spacing_mm:g} mm." if options.spacing_mm else "."),
        width,
    )
    for warning in words.warnings_of(course):
        yield from paragraph(one_line(warning), width, NOTICE)
    for table in (words.overall_table(course), words.trend_table(course)):
        if table.rows:
            yield from heading(table.title)
            yield from table_blocks(table, width)
    for channel in course.channels:
        if channel.overall.get("rms_about_offset"):
            yield from heading(one_line(channel.name))
            yield from _plots(course, channel, width)
    yield text_line("")


def _plots(course: SignalCourse, channel: ChannelCourse, width: int) -> Iterator[Block]:
    draws = [
        partial(_draw_series, course, channel, keys)
        for keys in PLOTS
        if keys[0] in channel.series and course.time_s.size > 1
    ]
    if channel.spectrum:
        draws.insert(0, partial(_draw_spectrum, channel, channel.spectrum))
    across = max(width // MIN_PLOT_COLUMNS, 1)
    for first in range(0, len(draws), across):
        yield Block(PLOT_ROWS, partial(_draw_row, draws[first : first + across], width // across))


def _draw_row(draws: list[partial[None]], columns: int, canvas: Canvas) -> None:
    for index, draw in enumerate(draws):
        tile = canvas.part(index * columns, 0, columns - 1, PLOT_ROWS - 1)
        if tile.height > 3 and tile.width > 2 * LABEL_COLUMNS:
            draw(tile)


def _axes(tile: Canvas, x: tuple[float, float], unit: str, y: tuple[float, float]) -> Plot:
    for row, value in ((tile.height - 2, y[0]), (1, y[1])):
        tile.text_right(LABEL_COLUMNS - 1, row, words.figure(value), FAINT)
    draw_x_axis(tile.part(LABEL_COLUMNS, tile.height - 1), x, unit)
    return Plot(tile.part(LABEL_COLUMNS, 1, height=tile.height - 2), x, y)


def _draw_series(
    course: SignalCourse, channel: ChannelCourse, keys: tuple[str, ...], tile: Canvas
) -> None:
    """Plot measures over time. Hz and m/s need not start at 0, as fatigue moves them little."""
    unit, values = words.LABELS[keys[0]].unit, [channel.series[key] for key in keys]
    if unit == "Hz":
        active = np.where(channel.series["at_rest"], np.nan, values)
        values = list(active) if np.isfinite(active).any() else values
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    least = least if unit in ("Hz", "m/s") else 0
    step = round_up(max(most - least, most / 20) / 5, (1, 2, 5))
    reach = step * (least // step), step * (most // step + 1)
    plot, x = _axes(tile, course.range_s, "s", reach), LABEL_COLUMNS
    for key, series, ink in zip(keys, values, (ACCENT, NOTICE), strict=False):
        x = tile.text(x, 0, f"{SHORT_NAMES.get(key, words.LABELS[key].name)}, ", ink)
        gaps = np.flatnonzero(np.isnan(series))
        for run in np.split(np.arange(series.size), gaps):
            plot.line(course.time_s[run], series[run], ink)
    tile.text(x, 0, unit, FAINT)


def _draw_spectrum(channel: ChannelCourse, spectrum: Spectrum, tile: Canvas) -> None:
    wanted_hz = max(spectrum.quantile_hz(SHOWN_POWER), channel.overall.get("dip_hz", 0))
    top_hz = min(round_up(1.3 * wanted_hz), float(spectrum.frequency_hz[-1]))
    level_db = 10 * np.log10(spectrum.density.clip(1e-30))
    peak_db = 5 * float(np.ceil(level_db.max() / 5))
    plot = _axes(tile, (0, top_hz), "Hz", (peak_db - SHOWN_DB, peak_db))
    plot.line(spectrum.frequency_hz, level_db, PLAIN)
    x = tile.text(LABEL_COLUMNS, 0, "spectrum, dB mV^2/Hz", FAINT)
    for key, name, ink in (("median_frequency_hz", "median", ACCENT), ("dip_hz", "dip", GOOD)):
        if key in channel.overall:
            plot.rule(channel.overall[key], ink)
            x = tile.text(x + 1, 0, f"┊{name}", ink)
