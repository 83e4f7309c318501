"""The error for a damaged session file, and the check of its pages."""

import shlex
import sqlite3
from pathlib import Path

from ..model import MuaptError


class DamagedError(MuaptError):
    """The file is not what muapt wrote."""


def damaged(path: Path, finding: str = "is damaged") -> DamagedError:
    return DamagedError(
        f"{path} {finding}, and was left untouched. "
        f"Get a session back from its backups with: muapt recover {shlex.quote(str(path))}"
    )


def check_pages(connection: sqlite3.Connection) -> None:
    """Read the whole file, and raise `ValueError` if its structure is broken."""
    if connection.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
        raise ValueError("The pages disagree.")
