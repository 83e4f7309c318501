"""`muapt correct`."""

from pathlib import Path

from ... import engine
from .inputs import require_session
from .output import echo
from .parameters import argument, switch, with_read_flags


@with_read_flags
def correct(
    session: Path = argument("SESSION"),
    undo: bool = switch("--undo", "Take back the last correction."),
    *,
    options: "engine.ReadOptions",
) -> None:
    """Give or correct a session's force or gain, and keep its edits.

    It takes --gain and the options that begin with --force. The others need a new session.
    """
    from ...engine.session.correcting import step_correction

    require_session(session)
    if undo == (options != engine.ReadOptions()):
        raise engine.MuaptError("Give --gain or a --force option to correct, or else --undo alone.")
    with engine.open_session(session, options=options) as opened:
        if undo:
            step_correction(opened)
        now = ", ".join(f"{name} {value}" for name, value in opened.link.options.items())
    echo(f"{session} now reads its recording {f'with: {now}' if now else 'as the file says'}.")
