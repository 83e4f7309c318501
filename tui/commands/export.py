"""`muapt export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .inputs import require_session
from .output import echo
from .parameters import Overwrite
from .progress import progress_bar


def export(
    session: Annotated[Path, Argument(metavar="SESSION", readable=False)],
    file: Annotated[Path, Argument(metavar="FILE", readable=False)],
    overwrite: Overwrite = False,
    what: Annotated[
        str | None,
        Option(
            "--what",
            metavar="NAME",
            help="A table: firings (default), templates, units or notes. "
            "A figure: bars (default), templates, raster, dots or rates.",
        ),
    ] = None,
) -> None:
    """Write a session's firings, a table or a figure to a file.

    The ending of FILE picks the format: .csv, .tsv (BIDS), .eaf and .ann (EMGLAB), .npz
    (SpikeInterface), .json (openhdemg), .mat, .html (the report), or .png, .svg and .pdf for a
    figure. - is CSV on standard output. The session may be open elsewhere.
    """
    from ...engine import exports
    from ...engine.session import Session

    require_session(session)
    with Session.open(session, read_only=True) as opened:
        if not (targets := exports.targets_of(file, what)):
            exports.export(opened, file, what=what)
            return
        with progress_bar(file.name) as progress:
            exports.export(opened, file, overwrite=overwrite, what=what, progress=progress)
    for sidecar in targets[1:]:
        echo(f"The sidecar of {file} is {sidecar}.", err=True)
