"""`muapt relink`."""

from pathlib import Path

from .inputs import require_session
from .output import echo
from .parameters import argument, flag


def relink(
    session: Path = argument("SESSION"),
    recording: Path = argument("RECORDING"),
    force_file: Path | None = flag(
        "--force-file", "FILE", "Where its second file, of force, is now."
    ),
) -> None:
    """Tell a session where its recording is now.

    The recording may have another name. One whose samples differ is refused.
    """
    from ...engine.session import opening

    require_session(session)
    echo(f"{session} now reads {opening.relink(session, recording, force_file)}.")
