"""`muapt export`."""

from pathlib import Path

from .inputs import read_session
from .output import echo, warn
from .parameters import OVERWRITE, argument, flag
from .progress import progress_bar


def export(
    session: Path = argument("SESSION"),
    file: Path = argument("FILE"),
    overwrite: bool = OVERWRITE,
    what: str | None = flag(
        "--what",
        "NAME",
        "A table: firings (default), templates, units or notes. "
        "A figure: bars (default), templates, raster, dots or rates.",
    ),
    force_max: float | None = flag(
        "--force-max", "VALUE", "The maximal force, to write force in % of it."
    ),
) -> None:
    """Write a session's firings, a table or a figure to a file.

    The ending of FILE picks the format: .csv, .tsv (BIDS), .eaf and .ann (EMGLAB), .npz
    (SpikeInterface), .json (openhdemg), .mat, .nwb, .html (the report), or .png, .svg and .pdf
    for a figure. - is CSV on standard output. The session may be open elsewhere.
    """
    from ...engine import exports

    with read_session(session) as opened:
        if not (targets := exports.targets_of(file, what)):
            exports.export(opened, file, what=what, force_max=force_max)
            return
        with progress_bar(file.name) as progress:
            warnings = exports.export(
                opened, file, overwrite=overwrite, what=what, force_max=force_max, progress=progress
            )
    warn(warnings)
    for sidecar in targets[1:]:
        echo(f"The sidecar of {file} is {sidecar}.", err=True)
