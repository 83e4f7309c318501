"""Writing a file whole or not at all, over another only when asked, and never over an input."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from ..model import MuaptError
from ..model.scratch import scratch_in

_SQLITE = b"SQLite format 3\0"  # how every session file begins
_kept: ContextVar[tuple[Callable[[], tuple[Path, ...]], ...]] = ContextVar("kept", default=())


@contextmanager
def keeping(inputs: Callable[[], Iterable[Path]]) -> Iterator[None]:
    """Refuse, inside the block, to replace any of these files, under whatever name.

    Finding them may take reading them, so `inputs` is called only once a target exists.
    """
    token = _kept.set((*_kept.get(), cache(lambda: tuple(inputs()))))
    try:
        yield
    finally:
        _kept.reset(token)


def require_writable(path: Path, *, overwrite: bool) -> None:
    """Fail now, rather than after long work, if `path` could not be written."""
    try:
        _require_writable(path, overwrite)
    except OSError as error:
        raise _unwritable(path, error) from error


def _require_writable(path: Path, overwrite: bool) -> None:
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir():
        raise MuaptError(f"{path} is a folder. Name a file in it.")
    if path.exists() and not path.is_file():
        raise MuaptError(f"{path} is not a regular file. Choose another name.")
    if _is_database(path):
        raise MuaptError(f"{path} is a session or another database. Choose another name.")
    if path.exists() and any(_same(path, each) for inputs in _kept.get() for each in inputs()):
        raise MuaptError(f"{path} is part of the recording, or another input. Choose another name.")
    if path.exists() and not overwrite:
        raise MuaptError(f"{path} already exists. Choose another name, or add --overwrite.")
    if not folder.is_dir():
        raise MuaptError(f"There is no folder {path.parent} for {path.name}. Create it first.")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise MuaptError(f"{path} cannot be written: its folder is read-only. Choose another.")


@contextmanager
def replacing(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch file, which becomes `path` if the block ends without an error."""
    target = Path(os.path.realpath(path))  # a link stays, and its file is replaced
    scratch = scratch_in(target.parent, path.suffix)
    try:
        require_writable(path, overwrite=overwrite)
        try:
            yield scratch
            with scratch.open("r+b") as written:
                os.fsync(written.fileno())
            require_writable(path, overwrite=overwrite)
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: OSError) -> MuaptError:
    return MuaptError(f"{path} cannot be written: {error.strerror or error}. Choose another place.")


def _same(path: Path, other: Path) -> bool:
    with suppress(OSError):
        return path.samefile(other)
    return False


def _is_database(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE
    return False
