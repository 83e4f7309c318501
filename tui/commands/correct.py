"""`muapt correct`."""

from pathlib import Path

from ... import engine
from .inputs import require_session
from .output import echo
from .parameters import argument, with_read_flags


@with_read_flags
def correct(session: Path = argument("SESSION"), *, options: "engine.ReadOptions") -> None:
    """Give or correct a session's force or gain, and keep its edits.

    It takes --gain and the options that begin with --force. The others need a new session.
    """
    require_session(session)
    if options == engine.ReadOptions():
        raise engine.MuaptError("There is nothing to correct. Give --gain, or a --force option.")
    with engine.open_session(session, options=options) as opened:
        now = ", ".join(f"{name} {value}" for name, value in opened.link.options.items())
    echo(f"{session} now reads its recording with: {now}.")
