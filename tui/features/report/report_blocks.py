"""The report as a column of blocks, which the command prints and the screen scrolls through."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ....engine.analysis.muap.report import Site, UnitReport
from ....engine.exports.reports import muap_tables as words
from ...core.drawing.blocks import Block, heading, paragraph, table_blocks, text_line
from ...core.drawing.frame import framed
from ...plotting.axes import Plot, draw_lag_axis, draw_x_axis, round_up, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.charts import BIN_STEPS, MARGIN, draw_bars
from ...plotting.ink import BOLD, FAINT, NOTICE, Ink, unit_ink

UNIT_ROWS = 9
FORCE_ROWS = 4
LABEL_COLUMNS = 7  # before a unit's firings


def report_blocks(sites: Sequence[Site], width: int) -> Iterator[Block]:
    for site in sites:
        yield Block(1, partial(framed, title=site.recording.name))
        for line in words.about(site):
            yield from paragraph(line, width)
        yield from _site(site, width) if site.units else paragraph(words.NO_UNIT, width)
        yield text_line("")
    pooled = words.pooled_table(sites)
    yield Block(1, partial(framed, title=pooled.title))
    yield from table_blocks(pooled, width)
    yield text_line("")
    yield from paragraph(words.PURPOSE, width)


def _site(site: Site, width: int) -> Iterator[Block]:
    for table in words.site_tables(site):
        yield from heading(table.title)
        yield from table_blocks(table, width)
    yield from heading("Firing pattern")
    for each in site.units:
        yield Block(1, partial(_draw_firings, site, each))
    if site.force:
        yield Block(FORCE_ROWS, partial(_draw_force, site))
    whole_s = site.range_s
    yield Block(1, lambda row: draw_x_axis(row.part(LABEL_COLUMNS), whole_s, "s"))
    yield from heading("Units")
    yield from paragraph(words.LEGEND, width, FAINT)
    for each in site.units:
        yield Block(UNIT_ROWS + 2, partial(_draw_unit, site, each))


def _draw_firings(site: Site, report: UnitReport, row: Canvas) -> None:
    ink, time_s = unit_ink(report.unit.id), report.train.time_s
    row.text(0, 0, f"MU {report.unit.id}", ink)
    Plot(row.part(LABEL_COLUMNS), site.range_s).ticks(time_s, 0.75, ink)


def _draw_force(site: Site, canvas: Canvas) -> None:
    assert site.force
    low, high = min(float(site.force[1].min()), 0), round_up(float(site.force[1].max()))
    for y, label in enumerate((f"{high:.3g}", "force", site.force_unit or "", f"{low:.3g}")):
        canvas.part(width=LABEL_COLUMNS - 1).text(0, y, label, FAINT)
    Plot(canvas.part(LABEL_COLUMNS), site.range_s, (low, high)).line(*site.force)


def _draw_unit(site: Site, report: UnitReport, canvas: Canvas) -> None:
    ink, third = unit_ink(report.unit.id), canvas.width // 3
    canvas.text(0, 1, words.label_of(report), ink | BOLD)
    for index, draw in enumerate((_draw_waveform, _draw_histogram, _draw_rates)):
        tile = canvas.part(index * third, 2, third - 1)
        if tile.height > 2 and tile.width > MARGIN + 2:
            draw(tile, site, report, ink)


def _draw_waveform(tile: Canvas, site: Site, report: UnitReport, ink: Ink) -> None:
    if report.wave_mv is None:
        tile.text(0, 0, "too few firings", FAINT)
        return
    half_s = words.shown_half_s(site)
    time_s, wave = words.shown_wave(report.wave_mv, half_s)
    reach = round_up(float(np.abs(wave).max()))
    scale = voltage_label(reach) if site.recording.unit_known else f"{reach:g}, unit unknown"
    tile.text(0, 0, f"MUAP, ±{scale}", FAINT)
    plot = Plot(tile.part(0, 1, height=tile.height - 2), (-half_s, half_s), (-reach, reach))
    plot.line(time_s, wave, ink)
    for end_s in report.span_s or ():
        plot.rule(end_s, NOTICE)
    draw_lag_axis(tile.part(0, tile.height - 1), half_s)


def _draw_histogram(tile: Canvas, site: Site, report: UnitReport, ink: Ink) -> None:
    bins = tile.width - MARGIN
    bin_s = round_up(words.longest_interval_s(site) / bins, BIN_STEPS)
    tile.text(MARGIN, 0, "intervals, ms", FAINT)
    draw_bars(tile.part(0, 1), report.train.histogram(bin_s, bins), 1000 * bin_s, ink)


def _draw_rates(tile: Canvas, site: Site, report: UnitReport, ink: Ink) -> None:
    top_hz, whole_s = words.highest_rate_hz(site), site.range_s
    tile.text(1, 0, f"rate, 0 to {top_hz:g} Hz", FAINT)
    plot = Plot(tile.part(1, 1, height=tile.height - 2), whole_s, (0, top_hz))
    plot.scatter(*words.rates_hz(report, top_hz), ink)
    draw_x_axis(tile.part(1, tile.height - 1), whole_s, "s")
