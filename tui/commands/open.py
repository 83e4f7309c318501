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
    read_only: Annotated[
        bool, Option("--read-only", help="Only look, also at a session that is in use.")
    ] = False,
    take_over: Annotated[
        bool, Option("--take-over", help="If the session is in use, make its holder read-only.")
    ] = False,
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
    from ...engine.session import Session, is_session, open_session, write_access
    from ...engine.session.opening import open_to_read
    from ...engine.storage.lock import InUseError

    if read_only and (take_over or guided or annotation or assignments or method != "auto"):
        raise MuaptError(
            "--read-only changes nothing, so it cannot go with --take-over, --guided, --method, "
            "--set or --annotation. Leave out one of them."
        )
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
    from ..core.keyed_screen import KeyedScreen
    from ..features.sessions.in_use_screen import InUseScreen
    from ..features.sessions.question_screen import QuestionScreen
    from ..preferences_file import read_preferences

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
    as_given = partial(opener, options=options)
    question: KeyedScreen
    try:
        if read_only:
            session = open_to_read(path, session_path, options)
        elif take_over:
            session = write_access.open_taking_over(as_given)
        else:
            session = write_access.open_or_read_only(as_given)
    except MissingOptionError as missing:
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
                return run_workbench(session, preferences)
    return run_workbench(None, preferences, question)
