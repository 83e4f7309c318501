"""`muapt open`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Context

from ... import engine
from .decompose import decompose_and_report, holds_edits, number_and_report, read_templates
from .output import on_terminal
from .parameters import (
    ANNOTATION,
    ASCII,
    ASSIGNMENTS,
    GRAPHICS,
    RECORDING_OR_SESSION,
    SESSION_PATH,
    TEMPLATES,
    GraphicsKind,
    flag,
    switch,
    with_read_flags,
)
from .progress import import_bar
from .screens import preferences_of

if TYPE_CHECKING:
    from ...engine.session.tracking import Earlier


@with_read_flags
def open_(
    context: Context,
    path: Path = RECORDING_OR_SESSION,
    guided: bool = switch("--guided", "Scan forward, and ask at each waveform in doubt."),
    method: str = flag("--method", "NAME", "With --guided: lefever, as published.", "auto"),
    assignments: list[str] | None = ASSIGNMENTS,
    session_path: Path | None = SESSION_PATH,
    annotation: Path | None = ANNOTATION,
    templates: list[Path] | None = TEMPLATES,
    read_only: bool = switch("--read-only", "Only look, also at a session that is in use."),
    take_over: bool = switch("--take-over", "If the session is in use, make its holder read-only."),
    graphics: GraphicsKind | None = GRAPHICS,
    ascii_only: bool = ASCII,
    *,
    options: "engine.ReadOptions",
) -> None:
    """Work on a recording, or resume its session.

    Unless it is guided, a new recording is decomposed while you look at its signal.
    """
    from ...engine.methods.catalogue import changes_in
    from ...engine.model import MissingOptionError
    from ...engine.readers import read_with_options
    from ...engine.session import is_session, write_access
    from ...engine.session.opening import open_to_read, require_no_edited_session
    from ...engine.storage.lock import InUseError

    changing = take_over or guided or annotation or templates or assignments or method != "auto"
    if read_only and changing:
        raise engine.MuaptError(
            "--read-only changes nothing, so it cannot go with --take-over, --guided, --method, "
            "--set, --annotation or --templates. Leave out one of them."
        )
    earlier = read_templates(templates)
    if not on_terminal():
        # A fault of the file is the more useful message, so look for one first.
        if is_session(path):
            engine.Session.open(path, read_only=True).close()
        else:
            read_with_options(path, options)
        raise engine.MuaptError(
            "The workbench needs a terminal. Over SSH, use ssh -t; in a script, muapt decompose."
        )
    from ..app import run_workbench
    from ..core.keyed_screen import KeyedScreen
    from ..features.sessions.in_use_screen import InUseScreen
    from ..features.sessions.question_screen import QuestionScreen

    preferences = preferences_of(context)
    opener = partial(
        engine.open_session,
        path,
        session_path=session_path,
        guided=guided,
        annotation=annotation,
        method=method,
        settings=changes_in(assignments),
    )
    as_given = partial(opener, options=options)
    question: KeyedScreen
    try:
        if not (read_only or session_path):
            require_no_edited_session(path, options)
        if read_only:
            session = open_to_read(path, session_path, options)
        else:
            way = write_access.open_taking_over if take_over else write_access.open_or_read_only
            with import_bar(annotation) as progress:
                session = way(partial(as_given, progress=progress))
    except MissingOptionError as missing:
        if earlier:  # the question's screen would open the session without them
            raise
        question = QuestionScreen(missing, opener, options)
    except InUseError as in_use:
        question = InUseScreen(in_use, as_given)
    else:
        with session:
            try:
                _ = session.recording
            except MissingOptionError as missing:
                if read_only:  # relinking would write
                    raise
                question = QuestionScreen(missing, opener, options)
            else:
                if earlier and not holds_edits(session, imported=True):
                    _start_from(session, earlier)
                return run_workbench(session, preferences)
    return run_workbench(None, preferences, question)


def _start_from(session: "engine.Session", earlier: "Earlier") -> None:
    """Seed a guided scan with the earlier templates, or else decompose and take their numbers."""
    from ...engine.session.tracking import seed_templates

    if session.place.mode == "guided" and not session.decomposition.units:
        seed_templates(session, earlier)
        return
    if not session.tree.count():
        decompose_and_report(session)
    number_and_report(session, earlier)
