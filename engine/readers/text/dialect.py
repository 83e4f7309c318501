"""What a program's own form of table adds to the reading of any table."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from .header import TableHead
from .layout import TableLayout

Piece: TypeAlias = tuple[int, list[str]]  # lines, with the number of the first

SEARCHED_LINES = 200  # a program's first mark stands within these
LONGEST_MARK = 500  # characters of a line that are matched, in up to quadratic time


class Dialect(NamedTuple):
    # From a file's first lines, how many are surely its head, or None if it is of another program.
    head_lines: Callable[[Sequence[str]], int | None]
    # From those lines, the layout, and the head as any table's is read: the head as it is meant.
    describe: Callable[[Sequence[str], TableLayout, TableHead], TableHead]
    # From the pieces after the head, the same with only this table's rows.
    own_rows: Callable[[Iterable[Piece]], Iterable[Piece]] = lambda pieces: pieces


def matching(pattern: str, lines: Sequence[str]) -> Iterator[int]:
    """Yield the index of each line that begins with the pattern, in any case and perhaps quoted."""
    compiled = re.compile(rf'\s*"?(?:{pattern})', re.IGNORECASE)
    return (index for index, line in enumerate(lines) if compiled.match(line[:LONGEST_MARK]))
