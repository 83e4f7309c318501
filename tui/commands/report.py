"""`muapt report`."""

from functools import partial
from pathlib import Path

from typer import Context

from .inputs import keep_inputs, read_session
from .output import echo, echo_json
from .parameters import AS_JSON, ASCII, OVERWRITE, argument, flag
from .progress import progress_bar
from .screens import print_page


def report(
    context: Context,
    sessions: list[Path] = argument("SESSION..."),
    html: Path | None = flag("--html", "FILE", "Write it as one HTML file instead."),
    as_json: bool = AS_JSON,
    overwrite: bool = OVERWRITE,
    ascii_only: bool = ASCII,
) -> None:
    """Measure each unit's MUAP and firing, and pool them over the sessions.

    Give the sessions of one muscle's sites. They may be open elsewhere. The report measures, and
    does not diagnose.
    """
    from ...engine.analysis.muap.report import measure_site
    from ...engine.exports import files
    from ...engine.exports.provenance import provenance_of
    from ...engine.exports.reports import muap_html, muap_tables

    paths = list({path.resolve(): path for path in sessions}.values())
    keep_inputs(context, *paths)
    if html:
        files.require_writable(html, overwrite=overwrite)
    sites, made = [], []
    for path in paths:
        with read_session(path) as session, progress_bar(path.name) as progress:
            sites.append(measure_site(session.recording, session.decomposition, progress))
            made.append(provenance_of(session))
    if html:
        with files.replacing(html, overwrite=overwrite) as scratch:
            muap_html.write_html(sites, scratch, made)
        echo(f"The report is in {html}.", err=True)
    if as_json:
        facts = muap_tables.report_facts(sites, [str(path) for path in paths])
        echo_json(facts, allow_nan=False)
    elif not html:
        from ..features.report.report_blocks import report_blocks

        print_page(context, partial(report_blocks, sites))
