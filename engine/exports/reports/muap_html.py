"""The report as one HTML file, with no script and nothing to fetch."""

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from ...analysis.muap.report import Site
from ...release import VERSION
from ..provenance import Provenance, as_text
from ..snapshot import Snapshot
from ..text import one_line
from . import muap_svg as svg
from .muap_tables import LEGEND, NO_UNIT, PURPOSE, Table, about, label_of, pooled_table, site_tables
from .sites import site_of

WIDE_COLUMNS = 14  # a table with more is set small, to fit a page
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 14px/1.4 system-ui, sans-serif; color: #111; background: #fff; max-width: 900px;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h2 { border-bottom: 1px solid #111; margin-top: 1.6em; }
h2, h3, h4 { break-after: avoid; margin-bottom: .3em; }
h4 { margin: .5em 0 0; }
p { margin: .3em 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .1em .8em; text-align: right; border-bottom: 1px solid #ddd; }
.wide td, .wide th { padding: .1em .25em; font-size: 9px; }
th:first-child { text-align: left; padding-left: 0; }
tbody th, small { font-weight: normal; }
thead th { border-color: #111; vertical-align: top; }
tr, svg, .unit { break-inside: avoid; }
.note { color: #555; font-size: 12px; }
.plots { display: grid; grid-template-columns: repeat(3, 1fr); align-items: center; }
svg { display: block; width: 100%; font-size: 10px; }
svg text { fill: #444; }
.line, .dots, .axis, .marker { fill: none; stroke: #14508c; stroke-linejoin: round; }
.dots { stroke-width: 2.5; stroke-linecap: round; }
.axis { stroke: #aaa; }
.marker { stroke: #b4500a; stroke-dasharray: 3 2; }
.bars { fill: #5b8cbe; }
@page { margin: 15mm; }
@media print { body { margin: 0; font-size: 11px; } section + section { break-before: page; } }
</style>"""


def write_report(snapshot: Snapshot, path: Path) -> None:
    session, selection = snapshot.session, snapshot.selection
    site = site_of(session, selection, lambda at, _: snapshot.progress(at), snapshot.recording)
    write_html([site], path, [snapshot.provenance])


def write_html(sites: Sequence[Site], path: Path, made: Sequence[Provenance]) -> None:
    """Write the page. `made` is the provenance of each site."""
    path.write_text("\n".join(_page(sites, made)) + "\n", "utf-8")


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(one_line(text))}</{name}>"


def _note(text: str) -> str:
    return _tag("p", text, ' class="note"')


def _page(sites: Sequence[Site], made: Sequence[Provenance]) -> Iterator[str]:
    yield _HEAD
    yield _tag("title", f"MUAP report: {', '.join(site.recording.name for site in sites)}")
    yield "</head><body><h1>MUAP report</h1>"
    yield _tag("p", f"{PURPOSE} It was made by muapt {VERSION}.")
    yield from _table(pooled_table(sites), "h2")
    for site, provenance in zip(sites, made, strict=True):
        yield "<section>" + _tag("h2", site.recording.name)
        yield from (_tag("p", line) for line in about(site))
        yield from _site(site) if site.units else [_tag("p", NO_UNIT)]
        yield "<details><summary>Version and settings</summary>"
        yield _note(as_text(provenance)) + "</details>"
        yield "</section>"
    yield "</body></html>"


def _site(site: Site) -> Iterator[str]:
    for table in site_tables(site):
        yield from _table(table, "h3")
    yield "<h3>Firing pattern</h3>" + svg.firing_pattern(site)
    yield "<h3>Units</h3>" + _note(LEGEND)
    for each in site.units:
        plots = "".join(draw(site, each) for draw in (svg.waveform, svg.histogram, svg.rates))
        name = _tag("h4", label_of(each))
        yield f'<div class="unit">{name}<div class="plots">{plots}</div></div>'


def _table(table: Table, heading: str) -> Iterator[str]:
    yield _tag(heading, table.title)
    yield '<table class="wide">' if len(table.heads) > WIDE_COLUMNS else "<table>"
    yield "<thead><tr>"
    for head, unit in zip(table.heads, table.units or [""] * len(table.heads), strict=True):
        yield f'<th scope="col">{escape(head)}<br>{_tag("small", unit)}</th>'
    yield "</tr></thead><tbody>"
    for first, *cells in table.rows:
        name = _tag("th", first, ' scope="row"')
        yield f"<tr>{name}{''.join(_tag('td', cell) for cell in cells)}</tr>"
    yield "</tbody></table>"
    yield from map(_note, table.notes)
