"""`muapt export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .parameters import Overwrite


def export(
    session: Annotated[Path, Argument(metavar="SESSION", readable=False)],
    file: Annotated[Path, Argument(metavar="FILE", readable=False)],
    overwrite: Overwrite = False,
) -> None:
    """Write a session's firings to a file.

    The ending of FILE picks the format, and - is CSV on standard output. The session may be open
    elsewhere.
    """
    from ...engine import exports
    from ...engine.session import Session

    with Session.open(session, read_only=True) as opened:
        exports.export(opened, file, overwrite=overwrite)
