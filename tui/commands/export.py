"""`muapt export`."""

from functools import partial
from pathlib import Path

from typer import Context

from .inputs import read_session
from .output import echo, warn
from .parameters import (
    ACCEPTED,
    FROM,
    ORDER,
    OVERWRITE,
    RENUMBER,
    TITLE,
    TO,
    UNITS,
    WIDTH,
    argument,
    flag,
    selection_of,
)
from .progress import progress_bar


def export(
    context: Context,
    session: Path = argument("SESSION"),
    file: Path = argument("FILE"),
    overwrite: bool = OVERWRITE,
    what: str | None = flag(
        "--what",
        "NAME",
        "A table: firings (default), templates, units, rates or notes. "
        "A figure: bars (default), templates, raster, dots, rates, force or signal.",
    ),
    force_max: float | None = flag(
        "--force-max", "VALUE", "The maximal force, to write force in % of it."
    ),
    units: str | None = UNITS,
    accepted: bool = ACCEPTED,
    from_s: float | None = FROM,
    to_s: float | None = TO,
    order: str | None = ORDER,
    renumber: bool = RENUMBER,
    width: str = WIDTH,
    title: str | None = TITLE,
) -> None:
    """Write a session's firings, a table or a figure to a file.

    The ending of FILE picks the format: .csv, .tsv (BIDS), .eaf and .ann (EMGLAB), .npz
    (SpikeInterface), .json (openhdemg), .mat, .nwb, .html (the report), or .png, .svg and .pdf
    for a figure. - is CSV on standard output. The session may be open elsewhere.
    """
    from ...engine import exports

    select = str(selection_of(context))
    with read_session(session) as opened:
        write = partial(
            exports.export,
            opened,
            file,
            what=what,
            force_max=force_max,
            select=select,
            width=width,
            title=title or "",
        )
        if not (targets := exports.targets_of(file, what)):
            warn(write())
            return
        with progress_bar(file.name) as progress:
            warnings = write(overwrite=overwrite, progress=progress)
    warn(warnings)
    for sidecar in targets[1:]:
        echo(f"The sidecar of {file} is {sidecar}.", err=True)
