"""Writing a new session from the newest sound backup of another."""

import os
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from ..model import MuaptError
from .backup import backups_of
from .damage import DamagedError
from .records import Summary
from .store import Store, check_sound

RECOVERED = "-recovered"  # follows the old session's stem in the new one's name


@dataclass(frozen=True)
class Recovered:
    summary: Summary  # of the new session
    until: datetime  # of the last change that the backup holds
    last_edit: str  # the label of the edit that it stands at; empty at the start
    notes: int
    checkpoints: int
    unsound: int  # newer backups that were passed over


def recover(session: Path, target: Path | None = None) -> Recovered:
    """The session, which may be gone, and its backups stay as they are."""
    backups = backups_of(session) if session.resolve().parent.is_dir() else []
    for unsound, backup in enumerate(backups):
        try:
            check_sound(backup)
        except DamagedError:
            continue
        with closing(Store.open(backup, read_only=True)) as old:
            target, until = target or _free_path(session), old.summary().modified
            old.write_copy(target)
        with closing(Store.open(target, read_only=True)) as new:
            head = new.tree.head()
            label = "".join(entry.label for entry in new.tree.entries(head, head))
            notes, checkpoints = new.book.notes(), new.book.checkpoints()
            return Recovered(new.summary(), until, label, len(notes), len(checkpoints), unsound)
    cause = "only damaged backups" if backups else "no backup beside it"
    raise MuaptError(
        f"{session} has {cause}. If it does not open, restore a copy of your own, "
        "or move it away and open its recording to start again."
    )


def _free_path(session: Path) -> Path:
    ends = (f"-{number}" if number > 1 else "" for number in count(1))
    paths = (session.with_name(f"{session.stem}{RECOVERED}{end}.muapt") for end in ends)
    return next(path for path in paths if not os.path.lexists(path))
