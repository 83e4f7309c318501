"""`muapt report`."""

import json
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from .export import require_session
from .output import say
from .parameters import Ascii, AsJson, Overwrite, wants_ascii
from .progress import progress_bar

if TYPE_CHECKING:
    from ...engine.analysis.muap_report import Site

PIPE_COLUMNS = 100
COLUMNS = 60, 180  # the least and the most that the plots take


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
    from ...engine.analysis.muap_report import measure_site
    from ...engine.exports import files, files_of, report_html, report_tables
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
            report_html.write_html(sites, scratch)
        say(f"The report is in {html}.", aside=True)
    if as_json:
        facts = report_tables.report_facts(sites, [str(path) for path in paths])
        print(json.dumps(facts, indent=2, allow_nan=False), flush=True)
    elif not html:
        _print(sites, wants_ascii(context, ascii_only))


def _print(sites: list["Site"], ascii_only: bool) -> None:
    from ..displays.report import report_blocks
    from ..plotting.canvas import Canvas
    from ..preferences import read_preferences

    unicode = "utf" in (sys.stdout.encoding or "utf-8").lower()
    preferences = read_preferences(ascii_only=ascii_only or not unicode)
    terminal = sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if terminal else PIPE_COLUMNS
    width = min(max(width, COLUMNS[0]), COLUMNS[1])
    for block in report_blocks(sites, width):
        canvas = Canvas.blank(width, block.rows, preferences.ascii)
        block.draw(canvas)
        for strip in canvas.strips(preferences.palette):
            runs = strip.crop(0, strip.cell_length - len(strip.text) + len(strip.text.rstrip()))
            coloured = terminal and preferences.colours
            print("".join(s.render(text) if s and coloured else text for text, s, _ in runs))
    sys.stdout.flush()
