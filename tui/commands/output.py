"""Print lines, tables and JSON. A user's text is never read as markup or control codes."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

UNLIMITED_WIDTH = 1 << 30  # a table is never wrapped or cropped, since scripts read it


def echo(line: str, *, err: bool = False) -> None:
    """Print one line, on standard error if `err` is set."""
    stream = sys.stderr if err else sys.stdout
    print(_safe_for(stream, line), file=stream, flush=True)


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


def _safe_for(stream: TextIO, text: str) -> str:
    """Return the text without control codes, and with ? for what the stream cannot encode."""
    from ...engine.readers import printable

    encoding = stream.encoding or "utf-8"
    return printable(text).encode(encoding, "replace").decode(encoding)
