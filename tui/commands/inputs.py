"""Open and check the recording or session that a command is given."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from typer import Context

from ... import engine


def keep_inputs(
    context: Context, *paths: Path | None, options: "engine.ReadOptions | None" = None
) -> None:
    """Let nothing that this command writes replace these files, or any that is read with them."""
    from ...engine.exports import files_of, keeping

    def inputs() -> Iterator[Path]:
        from ...engine.batch.recording_files import files_read
        from ...engine.session import is_session

        given = [path for path in paths if path]
        yield from files_read(given, options or engine.ReadOptions())
        for path in filter(is_session, given):
            with suppress(engine.MuaptError), engine.Session.open(path, read_only=True) as session:
                yield from files_of(session)

    context.with_resource(keeping(inputs))


@contextmanager
def read_input(
    path: Path, options: "engine.ReadOptions"
) -> Iterator[tuple["engine.Recording", "engine.Session | None"]]:
    """Yield the recording, and its read-only session if `path` names a session."""
    from ...engine.readers import read_with_options
    from ...engine.session import is_session

    if is_session(path):
        if options != engine.ReadOptions():
            raise engine.MuaptError(
                f"{path} is a session, which keeps the options that it began with. "
                "Leave out --rate, --channels and the like, or name the recording."
            )
        with engine.Session.open(path, read_only=True) as session:
            yield session.recording, session
    else:
        yield read_with_options(path, options), None


def require_session(session: Path) -> None:
    from ...engine.session import is_session

    if session.exists() and not is_session(session):
        raise engine.MuaptError(
            f"{session} is not a session. Name a .muapt file: muapt alone lists them, "
            "and muapt decompose makes one."
        )


def read_session(path: Path) -> "engine.Session":
    require_session(path)
    return engine.Session.open(path, read_only=True)


def provenance(context: Context, session: "engine.Session | None" = None) -> Mapping[str, Any]:
    """Return what made a command's file: the version, the options that are set, and the session."""
    from ...engine.exports.provenance import provenance_of

    given = {name: value for name, value in context.params.items() if value not in (None, ())}
    return provenance_of(session, command=context.info_name, options=given)
