"""The table of formats by file ending, and the one way from a session to a file."""

import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from ..model import MuaptError
from .files import replacing, require_writable
from .firings_csv import csv_lines, write_csv
from .source import Source

STANDARD_OUTPUT = "-"

# A writer fills a scratch file, which then takes the target's name.
WRITERS: Mapping[str, Callable[[Source, Path], None]] = {
    ".csv": write_csv,
}


def export(session: Source, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a session's result, whole or not at all. The ending of `path` picks the format.

    The path "-" gives CSV on standard output. Raises `MuaptError` if the ending is unknown, the
    file cannot be written, or it exists and `overwrite` is not set.
    """
    if os.fspath(path) == STANDARD_OUTPUT:
        sys.stdout.writelines(csv_lines(session.decomposition.firings))
        return
    write = _writer(Path(path))
    with replacing(Path(path), overwrite=overwrite) as scratch:
        write(session, scratch)


def require_exportable(path: Path, *, overwrite: bool) -> None:
    """Fail now, rather than after long work, if `export` would refuse `path`."""
    if os.fspath(path) != STANDARD_OUTPUT:
        _writer(path)
        require_writable(path, overwrite=overwrite)


def _writer(path: Path) -> Callable[[Source, Path], None]:
    try:
        return WRITERS[path.suffix.lower()]
    except KeyError:
        raise MuaptError(
            f"{path} has no ending that muapt exports. End it in {', '.join(WRITERS)}, "
            f"or give {STANDARD_OUTPUT} for CSV on standard output."
        ) from None
