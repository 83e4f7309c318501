"""`muapt decompose`."""

import math
from pathlib import Path

from typer import Context

from ... import engine
from ..core.wording import counted
from .inputs import keep_inputs
from .output import echo, warn
from .parameters import (
    ANNOTATION,
    ASSIGNMENTS,
    METHOD,
    OVERWRITE,
    RECORDING_OR_SESSION,
    SESSION_PATH,
    flag,
    switch,
    with_read_flags,
)
from .progress import progress_bar


@with_read_flags
def decompose(
    context: Context,
    path: Path = RECORDING_OR_SESSION,
    method: str = METHOD,
    assignments: list[str] | None = ASSIGNMENTS,
    from_s: float | None = flag("--from", "SECONDS", "Change no firing before this time."),
    to_s: float | None = flag("--to", "SECONDS", "Change no firing from this time on."),
    keep_edits: bool = switch(
        "--keep-edits", "Run on an edited session, and keep what was decided there."
    ),
    session_path: Path | None = SESSION_PATH,
    annotation: Path | None = ANNOTATION,
    exports: list[Path] | None = flag(
        "--export", "FILE", "Also write the firings here; - is standard output. May be repeated."
    ),
    overwrite: bool = OVERWRITE,
    *,
    options: "engine.ReadOptions",
) -> None:
    """Find the units and their firings, and save a session.

    A session that an operator has edited is left as it is, unless --keep-edits is given. A long
    run that was interrupted resumes when the command is repeated.
    """
    from ...engine.exports import STANDARD_OUTPUT, export, in_writing_order, require_exportable
    from ...engine.methods.catalogue import changes_in, settings_of

    settings = changes_in(assignments)
    settings_of(method, settings)  # a mistyped name must leave no session behind
    keep_inputs(context, path, session_path, annotation, options=options)
    targets = in_writing_order(exports or ())
    for target in targets:
        require_exportable(target, overwrite=overwrite)
    within_s = None
    if from_s is not None or to_s is not None:
        within_s = (from_s or 0.0, math.inf if to_s is None else to_s)
    with engine.open_session(
        path, session_path=session_path, options=options, annotation=annotation
    ) as session:
        if not keep_edits:
            _require_unedited(session, imported=annotation is not None)
        if annotation is not None and session.decomposition.remark:
            warn([session.decomposition.remark])
        _run(session, method, within_s, settings)
        try:
            _report(session, err=Path(STANDARD_OUTPUT) in targets)
        finally:  # also if the output is closed
            for target in targets:
                warn(export(session, target, overwrite=overwrite))
    warn(filter(None, [session.backup_failure]))


def decompose_and_report(session: "engine.Session", *, err: bool = False) -> None:
    _run(session, "auto", None, {})
    _report(session, err=err)


def _run(
    session: "engine.Session",
    method: str,
    within_s: tuple[float, float] | None,
    settings: dict[str, str],
) -> None:
    from ...engine.analysis.accuracy.advice import review_advice
    from ...engine.conditioning.faults import find_faults

    recording = session.recording
    warn([*recording.warnings, *(fault.message for fault in find_faults(recording))])
    with progress_bar(recording.name) as progress:
        session.decompose(method, settings=settings, within_s=within_s, progress=progress)


def _report(session: "engine.Session", *, err: bool) -> None:
    recording, found = session.recording, session.decomposition
    echo(
        f"{recording.name}: {counted(len(found.units), 'unit')} and "
        f"{counted(len(found.firings), 'firing')} in {recording.duration_s:.1f} s of signal, "
        f"saved in {session.path}",
        err=err,
    )
    if found.remark:
        echo(found.remark, err=True)
    if advice := review_advice(found):
        echo(advice, err=True)


def _require_unedited(session: "engine.Session", *, imported: bool) -> None:
    """Refuse a session with an operator's edits, even undone ones, whose redo a run would end."""
    from ...engine.session.opening import IMPORT_LABEL

    unattended = ("decompose", IMPORT_LABEL) if imported else ("decompose",)
    if not all(entry.label.startswith(unattended) for entry in session.history()):
        raise engine.MuaptError(
            f"{session.path} holds an operator's edits, so it is left as it is. Build on them "
            "with --keep-edits, or decompose the recording afresh with --session NEW.muapt."
        )
