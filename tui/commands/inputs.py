"""Open and check the recording or session that a command is given."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .parameters import ReadFlags

if TYPE_CHECKING:
    from ...engine.model import Recording
    from ...engine.session import Session


@contextmanager
def read_input(path: Path, read_flags: ReadFlags) -> Iterator[tuple["Recording", "Session | None"]]:
    """Yield the recording, and its read-only session if `path` names a session."""
    from ...engine.model import MuaptError
    from ...engine.readers import ReadOptions, read_with_options
    from ...engine.session import Session, is_session

    options = ReadOptions.of(**read_flags)
    if is_session(path):
        if options != ReadOptions():
            raise MuaptError(
                f"{path} is a session, which keeps the options that it began with. "
                "Leave out --rate, --channels and the like, or name the recording."
            )
        with Session.open(path, read_only=True) as session:
            yield session.recording, session
    else:
        yield read_with_options(path, options), None


def require_session(session: Path) -> None:
    from ...engine.model import MuaptError
    from ...engine.session import is_session

    if session.exists() and not is_session(session):
        raise MuaptError(
            f"{session} is not a session. Name a .muapt file: muapt alone lists them, "
            "and muapt decompose makes one."
        )
