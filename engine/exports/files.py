"""Writing a file whole or not at all, and over another only when asked to."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..model import MuaptError
from ..model.scratch import scratch_in

_SQLITE = b"SQLite format 3\0"  # how every session file begins


def require_writable(path: Path, *, overwrite: bool) -> None:
    """Fail now, rather than after long work, if `path` could not be written."""
    try:
        _require_writable(path, overwrite)
    except OSError as error:
        raise _unwritable(path, error) from error


def require_other_than(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse a target that is one of the recording's files, under whatever name."""
    taken = [target for target in targets if os.path.isfile(target)]  # noqa: PTH113 (never raises)
    for kept in inputs if taken else ():  # finding the inputs may take reading them
        for target in taken:
            with suppress(OSError):
                if target.samefile(kept):
                    raise MuaptError(f"{target} is part of the recording. Choose another name.")


def _require_writable(path: Path, overwrite: bool) -> None:
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir():
        raise MuaptError(f"{path} is a folder. Name a file in it.")
    if path.exists() and not path.is_file():
        raise MuaptError(f"{path} is not a regular file. Choose another name.")
    if _is_database(path):
        raise MuaptError(f"{path} is a session or another database. Choose another name.")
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


def _is_database(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE
    return False
