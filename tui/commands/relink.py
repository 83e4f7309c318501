"""`muapt relink`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .inputs import require_session
from .output import echo


def relink(
    session: Annotated[Path, Argument(metavar="SESSION", readable=False)],
    recording: Annotated[Path, Argument(metavar="RECORDING", readable=False)],
    force_file: Annotated[
        Path | None,
        Option("--force-file", metavar="FILE", help="Where its second file, of force, is now."),
    ] = None,
) -> None:
    """Tell a session where its recording is now.

    The recording may have another name. One whose samples differ is refused.
    """
    from ...engine.session import opening

    require_session(session)
    echo(f"{session} now reads {opening.relink(session, recording, force_file)}.")
