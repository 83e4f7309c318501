"""Writing a new session from the newest sound backup of another."""

from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ..model import MuaptError
from .backup import backups_of
from .damage import DamagedError
from .file_names import RECOVERED, unused_path
from .records import Summary
from .store import Store, check_sound


@dataclass(frozen=True)
class Recovered:
    summary: Summary  # of the new session
    until: datetime  # of the last change that the backup holds
    last_edit: str  # the label of the edit that it stands at; empty at the start
    notes: int
    checkpoints: int
    unsound: int  # newer backups that were passed over


def recover(session: Path, target: Path | None = None) -> Recovered:
    """Write a new session from the newest sound backup. The old files stay as they are."""
    backups = backups_of(session) if session.resolve().parent.is_dir() else []
    for unsound, backup in enumerate(backups):
        try:
            check_sound(backup)
        except DamagedError:
            continue
        with closing(Store.open(backup, read_only=True)) as old:
            target = target or unused_path(session.parent, session.stem + RECOVERED)
            until = old.summary().modified
            old.write_copy(target)
        check_sound(target)
        with closing(Store.open(target, read_only=True)) as new:
            head = new.tree.head()
            label = "".join(entry.label for entry in new.tree.entries(head, head))
            notes, checkpoints = new.log_book.notes(), new.log_book.checkpoints()
            return Recovered(new.summary(), until, label, len(notes), len(checkpoints), unsound)
    cause = "only damaged backups" if backups else "no backup beside it"
    raise MuaptError(
        f"{session} has {cause}. If it does not open, restore a copy of your own, "
        "or move it away and open its recording to start again."
    )
