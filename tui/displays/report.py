"""The report as a column of blocks, which the command prints and the screen scrolls through."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine.analysis.muap_report import Site, UnitReport
from ...engine.exports import report_tables as words
from ..plotting.axes import Plot, draw_x_axis, round_up, voltage_label
from ..plotting.canvas import Canvas
from ..plotting.charts import MARGIN, draw_bars
from ..plotting.ink import BOLD, FAINT, NOTICE, PLAIN, Ink, unit_ink
from .frame import framed
from .views.histograms import BIN_STEPS
from .views.parts import draw_lag_axis

UNIT_ROWS = 9
FORCE_ROWS = 4
LABEL_COLUMNS = 7  # before a unit's firings


class Block(NamedTuple):
    rows: int
    draw: Callable[[Canvas], object]


def report_blocks(sites: Sequence[Site], width: int) -> Iterator[Block]:
    for site in sites:
        yield Block(1, partial(framed, title=site.recording.name))
        for line in words.about(site):
            yield from _paragraph(line, width)
        yield from _site(site, width) if site.units else _paragraph(words.NO_UNIT, width)
        yield _line("")
    pooled = words.pooled_table(sites)
    yield Block(1, partial(framed, title=pooled.title))
    yield from _table(pooled, width)
    yield _line("")
    yield from _paragraph(words.PURPOSE, width)


def _site(site: Site, width: int) -> Iterator[Block]:
    for table in words.site_tables(site):
        yield from _heading(table.title)
        yield from _table(table, width)
    yield from _heading("Firing pattern")
    for each in site.units:
        yield Block(1, partial(_draw_firings, site, each))
    if site.force:
        yield Block(FORCE_ROWS, partial(_draw_force, site))
    whole_s = 0, site.recording.duration_s
    yield Block(1, lambda row: draw_x_axis(row.part(LABEL_COLUMNS), whole_s, "s"))
    yield from _heading("Units")
    yield from _paragraph(words.LEGEND, width, FAINT)
    for each in site.units:
        yield Block(UNIT_ROWS + 2, partial(_draw_unit, site, each))


def _line(text: str, ink: Ink = PLAIN) -> Block:
    return Block(1, lambda row: row.text(0, 0, text, ink))


def _heading(title: str) -> list[Block]:
    return [_line(""), _line(title, BOLD)]


def _paragraph(text: str, width: int, ink: Ink = PLAIN) -> list[Block]:
    return [_line(line, ink) for line in textwrap.wrap(text, max(width, 10))]


def _table(table: words.Table, width: int) -> Iterator[Block]:
    heads = [row for row in (table.heads, table.units) if row]
    rows = heads + table.rows
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    start = 1
    while start < len(sizes):  # columns that do not fit go on in a table below
        ends = sizes[0] + np.cumsum(np.add(sizes[start:], 2))
        stop = start + max(int((ends <= width).sum()), 1)
        for index, row in enumerate(rows):
            if any(cells := row[start:stop]):
                text = "  ".join([row[0].ljust(sizes[0]), *map(str.rjust, cells, sizes[start:])])
                yield _line(text, FAINT if index < len(heads) else PLAIN)
        start = stop
    for note in table.notes:
        yield from _paragraph(note, width, FAINT)


def _draw_firings(site: Site, report: UnitReport, row: Canvas) -> None:
    ink, time_s = unit_ink(report.unit.id), report.train.time_s
    row.text(0, 0, f"MU {report.unit.id}", ink)
    plot = Plot(row.part(LABEL_COLUMNS), (0, site.recording.duration_s))
    for height in (0, 0.5, 1):
        plot.scatter(time_s, np.full(time_s.size, height), ink)


def _draw_force(site: Site, canvas: Canvas) -> None:
    assert site.force
    low, high = min(float(site.force[1].min()), 0), round_up(float(site.force[1].max()))
    for y, label in enumerate((f"{high:.3g}", "force", site.force_unit or "", f"{low:.3g}")):
        canvas.part(width=LABEL_COLUMNS - 1).text(0, y, label, FAINT)
    Plot(canvas.part(LABEL_COLUMNS), (0, site.recording.duration_s), (low, high)).line(*site.force)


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
        plot.canvas.rule(plot.column(end_s), NOTICE)
    draw_lag_axis(tile.part(0, tile.height - 1), half_s)


def _draw_histogram(tile: Canvas, site: Site, report: UnitReport, ink: Ink) -> None:
    bins = tile.width - MARGIN
    bin_s = round_up(words.longest_interval_s(site) / bins, BIN_STEPS)
    binned = report.train.histogram(bin_s, bins - 1)
    tile.text(MARGIN, 0, "intervals, ms", FAINT)
    draw_bars(tile.part(0, 1), (*binned.counts.tolist(), binned.beyond), 1000 * bin_s, ink)


def _draw_rates(tile: Canvas, site: Site, report: UnitReport, ink: Ink) -> None:
    top_hz, whole_s = words.highest_rate_hz(site), (0, site.recording.duration_s)
    tile.text(1, 0, f"rate, 0 to {top_hz:g} Hz", FAINT)
    plot = Plot(tile.part(1, 1, height=tile.height - 2), whole_s, (0, top_hz))
    plot.scatter(report.train.time_s[1:], words.rates_hz(report, top_hz), ink)
    draw_x_axis(tile.part(1, tile.height - 1), whole_s, "s")
