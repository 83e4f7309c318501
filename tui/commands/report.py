"""`muapt report`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from .inputs import require_session
from .output import echo, echo_json
from .pages import print_page
from .parameters import Ascii, AsJson, Overwrite, wants_ascii
from .progress import progress_bar


def report(
    context: Context,
    sessions: Annotated[list[Path], Argument(metavar="SESSION...", readable=False)],
    html: Annotated[
        Path | None,
        Option("--html", metavar="FILE", readable=False, help="Write it as one HTML file instead."),
    ] = None,
    as_json: AsJson = False,
    overwrite: Overwrite = False,
    ascii_only: Ascii = False,
) -> None:
    """Measure each unit's MUAP and firing, and pool them over the sessions.

    Give the sessions of one muscle's sites. They may be open elsewhere. The report measures, and
    does not diagnose.
    """
    from ...engine.analysis.muap.report import measure_site
    from ...engine.exports import files, files_of
    from ...engine.exports.reports import muap_html, muap_tables
    from ...engine.session import Session

    paths = list({path.resolve(): path for path in sessions}.values())
    if html:
        files.require_writable(html, overwrite=overwrite)
    sites = []
    for path in paths:
        require_session(path)
        with Session.open(path, read_only=True) as session, progress_bar(path.name) as progress:
            files.require_other_than([html] if html else [], files_of(session))
            sites.append(measure_site(session.recording, session.decomposition, progress))
    if html:
        with files.replacing(html, overwrite=overwrite) as scratch:
            muap_html.write_html(sites, scratch)
        echo(f"The report is in {html}.", err=True)
    if as_json:
        facts = muap_tables.report_facts(sites, [str(path) for path in paths])
        echo_json(facts, allow_nan=False)
    elif not html:
        from ..features.report.report_blocks import report_blocks

        print_page(partial(report_blocks, sites), wants_ascii(context, ascii_only))
