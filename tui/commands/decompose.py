"""`muapt decompose`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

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
    TEMPLATES,
    flag,
    switch,
    with_read_flags,
)
from .progress import import_bar, progress_bar

if TYPE_CHECKING:
    from ...engine.session.tracking import Earlier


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
    templates: list[Path] | None = TEMPLATES,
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
    from ...engine.session.correcting import uncorrected_if_refused

    settings = changes_in(assignments)
    settings_of(method, settings)  # a mistyped name must leave no session behind
    keep_inputs(context, path, session_path, annotation, *templates or (), options=options)
    targets = in_writing_order(exports or ())
    for target in targets:
        require_exportable(target, overwrite=overwrite)
    earlier = read_templates(templates)
    within_s = None
    if from_s is not None or to_s is not None:
        within_s = (from_s or 0.0, math.inf if to_s is None else to_s)
    with import_bar(annotation) as progress:
        session = engine.open_session(
            path,
            session_path=session_path,
            options=options,
            annotation=annotation,
            progress=progress,
        )
    with session:
        with uncorrected_if_refused(session):
            if not keep_edits:
                _require_unedited(session, imported=annotation is not None)
            if annotation is not None and session.decomposition.remark:
                warn([session.decomposition.remark])
            _run(session, method, within_s, settings)
        err = Path(STANDARD_OUTPUT) in targets
        try:
            if earlier:  # first, since the report may name units
                number_and_report(session, earlier, err=err)
            _report(session, err=err)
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
    from ...engine.conditioning.faults import find_faults
    from ...engine.methods.catalogue import STARTING_AGAIN

    recording = session.recording
    warn([*recording.warnings, *(fault.message for fault in find_faults(recording))])
    stages = set()
    with progress_bar(recording.name) as progress:

        def report(share: float, stage: str) -> None:
            stages.add(stage)
            progress(share, stage)

        session.decompose(method, settings=settings, within_s=within_s, progress=report)
    if any(stage.startswith(STARTING_AGAIN) for stage in stages):
        warn(["The interrupted run was of another version or other input, so it started again."])


def _report(session: "engine.Session", *, err: bool) -> None:
    from ...engine.analysis.accuracy.advice import review_advice
    from ...engine.analysis.accuracy.estimate import estimate
    from ...engine.session.study import store_errors

    recording, found = session.recording, session.decomposition
    echo(
        f"{recording.name}: {counted(len(found.units), 'unit')} and "
        f"{counted(len(found.firings), 'firing')} in {recording.duration_s:.1f} s of signal, "
        f"saved in {session.path}",
        err=err,
    )
    if found.remark:
        echo(found.remark, err=True)
    estimated = estimate(found)
    store_errors(session, estimated.whole.errors)
    if advice := review_advice(found, estimated):
        echo(advice, err=True)


def read_templates(paths: list[Path] | None) -> "Earlier":
    """Return the sessions that --templates names. Without any, nothing slow is imported."""
    if not paths:
        return []
    from ...engine.session.tracking import read_earlier

    return read_earlier(paths)


def number_and_report(session: "engine.Session", earlier: "Earlier", *, err: bool = False) -> None:
    from ...engine.session.tracking import number_like

    with progress_bar("tracking") as progress:
        kept = number_like(session, earlier, progress)
    new = len(session.decomposition.units) - kept
    echo(f"Units that keep an earlier number: {kept}. With a new one: {new}.", err=err)
    if new and not kept:
        warn(["No unit is like an earlier one. Is this the same site?"])


def holds_edits(session: "engine.Session", *, imported: bool) -> bool:
    """Tell whether an operator has edited, even if undone since. `imported` excuses an import."""
    from ...engine.session.opening import IMPORT_LABEL

    unattended = ("decompose", IMPORT_LABEL) if imported else ("decompose",)
    return not all(entry.label.startswith(unattended) for entry in session.history())


def _require_unedited(session: "engine.Session", *, imported: bool) -> None:
    """Refuse a session with an operator's edits, whose redo a run would end."""
    if holds_edits(session, imported=imported):
        raise engine.MuaptError(
            f"{session.path} holds an operator's edits, so it is left as it is. Build on them "
            "with --keep-edits, or decompose the recording afresh with --session NEW.muapt."
        )
