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
    from ...engine.model import MuaptError
    from ...engine.session import Session, is_session

    if session.exists() and not is_session(session):
        raise MuaptError(
            f"{session} is not a session. Name a .muapt file: muapt alone lists them, "
            "and muapt decompose makes one."
        )
    with Session.open(session, read_only=True) as opened:
        exports.export(opened, file, overwrite=overwrite)
