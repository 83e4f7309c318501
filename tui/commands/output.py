"""Print lines, tables and JSON. A user's text is never read as markup or control codes."""

import errno
import json
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO

UNLIMITED_WIDTH = 1 << 30  # a table is never wrapped or cropped, since scripts read it
_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG


def fill_closed_streams() -> None:
    """Open the standard streams that are closed, or a session's file could take the place of one.

    Standard output is opened for reading, so that writing to it still fails.
    """
    for name, access in (("stdin", os.O_RDONLY), ("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY)):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, access)  # the lowest that is free
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, "r" if name == "stdin" else "w"))


def end_output(failure: BaseException | None = None) -> None:
    """Write what is left. Exit with status 1 if that fails, or if writing it was the `failure`."""
    try:
        sys.stdout.flush()
        if isinstance(failure, OSError) and failure.errno in _NO_ROOM and not failure.filename:
            raise failure  # the engine names every file that it cannot write
    except OSError as error:
        _discard(sys.stdout)
        if error.errno != errno.EPIPE:  # a reader that has left needs no message
            cause = "it is closed" if error.errno == errno.EBADF else error.strerror
            echo(f"muapt: The output cannot be written: {cause}. Send it elsewhere.", err=True)
        sys.exit(1)


def echo(line: str, *, err: bool = False) -> None:
    """Print one line, on standard error if `err` is set. No work ends for want of that stream."""
    stream = sys.stderr if err else sys.stdout
    try:
        print(_safe_for(stream, line), file=stream, flush=True)
    except OSError:
        if not err:
            raise
        _discard(stream)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        echo(f"muapt: warning: {warning}", err=True)


def echo_json(value: object, *, indent: int | None = 2, allow_nan: bool = True) -> None:
    print(json.dumps(value, indent=indent, allow_nan=allow_nan), flush=True)


def echo_table(rows: Sequence[Sequence[object]]) -> None:
    """Print left-aligned columns, two spaces apart."""
    from rich.cells import cell_len
    from rich.console import Console
    from rich.segment import Segment, Segments
    from rich.table import Table

    columns = [[_safe_for(sys.stdout, str(cell)) for cell in c] for c in zip(*rows, strict=True)]
    table = Table.grid(padding=(0, 2))
    for cells in columns:
        table.add_column(width=max(map(cell_len, cells)))
    # One tall row of plain segments renders far faster than a row for each line.
    table.add_row(*(Segments(map(Segment, cells), new_lines=True) for cells in columns))
    for segments in Console(width=UNLIMITED_WIDTH).render_lines(table, pad=False):
        echo("".join(segment.text for segment in segments).rstrip())


def on_terminal() -> bool:
    """Return whether a screen can be shown, and keys read."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _discard(stream: TextIO) -> None:
    """Send a failed stream nowhere, or Python would complain of it again as it exits."""
    with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _safe_for(stream: TextIO, text: str) -> str:
    """Return the text without control codes, and with ? for what the stream cannot encode."""
    from ...engine.readers import printable

    encoding = stream.encoding or "utf-8"
    return printable(text).encode(encoding, "replace").decode(encoding)
