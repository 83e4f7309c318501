"""`muapt report`."""

from functools import partial
from pathlib import Path

from typer import Context

from .inputs import keep_inputs, read_session
from .output import echo, echo_json, warn
from .parameters import (
    ACCEPTED,
    AS_JSON,
    ASCII,
    FROM,
    ORDER,
    OVERWRITE,
    RENUMBER,
    TO,
    UNITS,
    argument,
    flag,
    selection_of,
)
from .progress import progress_bar
from .screens import print_page


def report(
    context: Context,
    sessions: list[Path] = argument("SESSION..."),
    html: Path | None = flag("--html", "FILE", "Write it as one HTML file instead."),
    csv: Path | None = flag("--csv", "FILE", "Write a row for each unit instead; - prints it."),
    units: str | None = UNITS,
    accepted: bool = ACCEPTED,
    from_s: float | None = FROM,
    to_s: float | None = TO,
    order: str | None = ORDER,
    renumber: bool = RENUMBER,
    as_json: bool = AS_JSON,
    overwrite: bool = OVERWRITE,
    ascii_only: bool = ASCII,
) -> None:
    """Measure each unit's MUAP and firing, and pool them over the sessions.

    Give the sessions of one muscle's sites. They may be open elsewhere. The report measures, and
    does not diagnose.
    """
    from ...engine.exports import files
    from ...engine.exports.provenance import provenance_of, recorded_beside
    from ...engine.exports.reports import muap_html, muap_tables
    from ...engine.exports.reports.sites import site_of, table_warnings, unit_table
    from ...engine.exports.tables import lines_of
    from ...engine.model import MuaptError

    paths = list({path.resolve(): path for path in sessions}.values())
    keep_inputs(context, *paths)
    selection, printed = selection_of(context), str(csv) == "-"
    if printed and as_json:
        raise MuaptError("--csv - and --json would both be printed. Give --csv a file.")
    for target in filter(None, (html, None if printed else csv)):
        files.require_writable(target, overwrite=overwrite)
    sites, made = [], []
    chosen = {"selection": str(selection)} if str(selection) else {}
    for path in paths:
        with read_session(path) as session, progress_bar(path.name) as progress:
            sites.append(site_of(session, selection, progress))
            made.append(provenance_of(session, **chosen))
    if html:
        with files.replacing(html, overwrite=overwrite) as scratch:
            muap_html.write_html(sites, scratch, made)
        echo(f"The report is in {html}.", err=True)
    if csv:
        table = "".join(lines_of(unit_table(sites, [str(path) for path in paths])))
        warn(each for site in sites for each in table_warnings(site))
        if printed:
            for line in table.splitlines():
                echo(line)
        else:
            beside = recorded_beside(csv, {"sessions": made})
            with beside, files.replacing(csv, overwrite=overwrite) as scratch:
                scratch.write_text(table, "utf-8", newline="")
            echo(f"The table is in {csv}.", err=True)
    if as_json:
        facts = muap_tables.report_facts(sites, [str(path) for path in paths])
        echo_json(facts, allow_nan=False)
    elif not (html or csv):
        from ..features.report.report_blocks import report_blocks

        print_page(context, partial(report_blocks, sites))
