"""`muapt decompose`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from .output import counted, say, warn
from .parameters import Channels, Force, Overwrite, Rate, RecordingOrSession, SessionPath, Unit

if TYPE_CHECKING:
    from ...engine.session import Session


def decompose(
    path: RecordingOrSession,
    method: Annotated[
        str, Option("--method", metavar="NAME", help="The automatic method.")
    ] = "auto",
    session_path: SessionPath = None,
    exports: Annotated[
        list[Path] | None,
        Option(
            "--export",
            metavar="FILE",
            readable=False,
            help="Also write the firings here; - is standard output. May be repeated.",
        ),
    ] = None,
    overwrite: Overwrite = False,
    rate: Rate = None,
    channels: Channels = None,
    force: Force = None,
    unit: Unit = None,
) -> None:
    """Find the units and their firings, and save a session.

    A session that an operator has edited is left as it is.
    """
    from ...engine.exports import STANDARD_OUTPUT, export, require_exportable
    from ...engine.readers import ReadOptions
    from ...engine.session import open_session

    targets = dict.fromkeys(exports or ())
    for target in targets:
        require_exportable(target, overwrite=overwrite)
    options = ReadOptions.of(rate, channels, force, unit)
    with open_session(path, session_path=session_path, options=options) as session:
        _require_unedited(session)
        decompose_and_report(session, method, aside=Path(STANDARD_OUTPUT) in targets)
        for target in targets:
            export(session, target, overwrite=overwrite)


def decompose_and_report(session: "Session", method: str = "auto", *, aside: bool = False) -> None:
    from .progress import progress_bar

    recording = session.recording
    warn(recording.warnings)
    with progress_bar(recording.name) as progress:
        session.decompose(method, progress=progress)
    found = session.decomposition
    say(
        f"{recording.name}: {counted(len(found.units), 'unit')} and "
        f"{counted(len(found.firings), 'firing')} in {recording.duration_s:.1f} s of signal, "
        f"saved in {session.path}",
        aside=aside,
    )
    if found.remark:
        say(found.remark, aside=True)


def _require_unedited(session: "Session") -> None:
    """Undone edits count too, because a new run would take away their redo."""
    from ...engine.model import MuaptError

    if any(not entry.label.startswith("decompose") for entry in session.history()):
        raise MuaptError(
            f"{session.path} holds an operator's edits, so it is left as it is. Write them out "
            "with muapt export, or decompose the recording afresh with --session NEW.muapt."
        )
