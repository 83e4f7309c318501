"""What commands print. Names stay text, whatever they hold and whatever the locale."""

import sys
from collections.abc import Iterable, Sequence


def say(line: str, *, aside: bool = False) -> None:
    """Print one line. An aside goes to standard error, which leaves standard output to results."""
    from ...engine.readers import printable

    stream = sys.stderr if aside else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(line).encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"muapt: warning: {warning}", aside=True)


def say_table(rows: Sequence[Sequence[object]]) -> None:
    cells = [[str(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say("  ".join(map(str.ljust, row, widths)).rstrip())


def on_terminal() -> bool:
    """Whether a screen can be shown, and keys read."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))
