"""A batch's outcomes as rows, for programs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path

from ..exports.files import replacing
from ..exports.text import text_cell
from .messages import Outcome

# Programs rely on the file's columns, so it has none for the doubts.
COLUMNS = [field.name for field in fields(Outcome) if field.name != "doubts"]
HEADER = ",".join(COLUMNS) + "\n"


def rows(outcomes: Sequence[Outcome]) -> list[dict[str, object]]:
    return [
        {name: str(value) if isinstance(value, Path) else value for name, value in row.items()}
        for row in map(asdict, outcomes)
    ]


def write_table(outcomes: Sequence[Outcome], path: Path, *, overwrite: bool) -> None:
    with (
        replacing(path, overwrite=overwrite) as scratch,
        scratch.open("w", encoding="utf-8", newline="") as file,
    ):
        file.write(HEADER)
        for row in rows(outcomes):
            file.write(",".join(_cell(row[column]) for column in COLUMNS) + "\n")


def _cell(value: object) -> str:
    if isinstance(value, str):
        return text_cell(value)
    return "" if value is None else str(value)


def is_table(path: Path) -> bool:
    """Return whether the file is an earlier run's table, which a resumed batch may replace."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(HEADER)) == HEADER.encode()
    return False
