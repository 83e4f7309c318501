"""`muapt open`."""

from functools import partial
from typing import Annotated

from typer import Context, Option

from .output import on_terminal
from .parameters import (
    Annotation,
    Ascii,
    Assignments,
    ReadFlags,
    RecordingOrSession,
    SessionPath,
    wants_ascii,
    with_read_flags,
)


@with_read_flags
def open_(
    context: Context,
    path: RecordingOrSession,
    guided: Annotated[
        bool, Option("--guided", help="Scan forward, and ask at each waveform in doubt.")
    ] = False,
    method: Annotated[
        str, Option("--method", metavar="NAME", help="With --guided: lefever, as published.")
    ] = "auto",
    assignments: Assignments = None,
    session_path: SessionPath = None,
    annotation: Annotation = None,
    ascii_only: Ascii = False,
    *,
    read_flags: ReadFlags,
) -> None:
    """Work on a recording, or resume its session.

    Unless it is guided, a new recording is decomposed while you look at its signal.
    """
    from ...engine.methods.catalogue import changes_in
    from ...engine.model import MissingOptionError, MuaptError
    from ...engine.readers import ReadOptions, read_with_options
    from ...engine.session import Session, is_session, open_session

    options = ReadOptions.of(**read_flags)
    if not on_terminal():
        # A fault of the file is the more useful message, so look for one first.
        if is_session(path):
            Session.open(path, read_only=True).close()
        else:
            read_with_options(path, options)
        raise MuaptError(
            "The workbench needs a terminal. Over SSH, use ssh -t; in a script, muapt decompose."
        )
    from ..app import run_workbench
    from ..preferences import read_preferences
    from ..screens.question import QuestionScreen

    preferences = read_preferences(ascii_only=wants_ascii(context, ascii_only))
    opener = partial(
        open_session,
        path,
        session_path=session_path,
        guided=guided,
        annotation=annotation,
        method=method,
        settings=changes_in(assignments),
    )
    try:
        session = opener(options=options)
    except MissingOptionError as missing:
        question = QuestionScreen(missing, opener, options)
    else:
        with session:
            return run_workbench(session, preferences)
    return run_workbench(None, preferences, question)
