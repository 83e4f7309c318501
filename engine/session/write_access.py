"""Write access to a session: opening it read-only, taking it over, and saving it elsewhere."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from ..model import MuaptError
from ..storage.backup import backups_of
from ..storage.file_names import unused_path
from ..storage.lock import InUseError
from ..storage.ownership import NotSavedError, obstacle
from ..storage.stale_lock import change_stamp
from .session import Session


def open_or_read_only(opener: Callable[[], Session]) -> Session:
    """Open a session, read-only if it cannot be written where it is."""
    try:
        return opener()
    except NotSavedError as error:
        return Session.open(error.session, read_only=True)


def open_taking_over(opener: Callable[[], Session]) -> Session:
    """Open a session, taking the lock from whoever holds it. A damaged one is left untouched."""
    try:
        return open_or_read_only(opener)
    except InUseError as error:
        with Session.open(error.session, read_only=True) as session:
            WriteAccess(session).take_over()
    return opener()


class WriteAccess:
    """Reports and changes whether a session can be written, and holds a result that was not."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._database = session._database
        self._unsaved: NotSavedError | None = None
        self.spare: Path | None = None  # a copy of the session, with the unsaved result
        self._spare_stamp: object = None

    @property
    def read_only(self) -> bool:
        return not self._database.writable

    @property
    def taken_over_by(self) -> str:
        return self._database.taken_over_by

    @property
    def has_unsaved_result(self) -> bool:
        return self._unsaved is not None

    @property
    def failure(self) -> str:
        """Why the last write failed, or nothing if it did not."""
        return self._database.failure or (self._unsaved.cause if self._unsaved else "")

    def check_writable(self) -> None:
        self._database.check_writable()

    def check(self) -> str:
        """Notice a take-over, and return what would stop the next write, or nothing."""
        self._database.check_owner()
        return obstacle(self._session.path)

    def catch_up(self) -> None:
        """Reload a read-only session if its writer has changed the file."""
        if self.read_only and self._database.changed:
            taken_over_by = self.taken_over_by
            self._session._reopen(self._session.path, read_only=True)
            self._database.taken_over_by = taken_over_by

    def take_over(self) -> None:
        if not self.read_only:
            raise MuaptError("You hold this session already.")
        self._session._reopen(self._session.path, read_only=False, take_over=True)

    def save_as(self, path: Path) -> None:
        """Copy the session with its history, and continue in the copy."""
        self._copy_to(path.absolute())
        self._session._reopen(path.absolute(), read_only=False)

    def hold_result(self, error: NotSavedError) -> None:
        """Hold an unsaved result, and write it to a spare copy in case the connection drops."""
        self._unsaved = error
        with suppress(OSError):
            for path in places_for_copy(self._session.path):
                with suppress(MuaptError):
                    self._copy_to(path)
                    try:
                        with Session.open(path) as spare:
                            self._redo(spare)
                    except MuaptError:
                        path.unlink()
                        raise
                    self.spare, self._spare_stamp = path, change_stamp(path)
                    return

    def save_result(self) -> None:
        """Write the held result, and delete its spare copy unless someone has worked in that."""
        self._redo(self._session)
        spare, self._unsaved, self.spare = self.spare, None, None
        if spare and change_stamp(spare) == self._spare_stamp:
            with suppress(MuaptError, OSError), Session.open(spare):  # fails if someone has it open
                for each in (spare, *backups_of(spare)):
                    each.unlink()

    def _redo(self, session: Session) -> None:
        if self._unsaved and self._unsaved.redo:
            self._unsaved.redo(session)

    def _copy_to(self, path: Path) -> None:
        self._session._store.write_copy(path, "room and permission")


def places_for_copy(session: Path) -> Iterator[Path]:
    """Yield unused names in folders that have room, with the temporary folder last."""
    folders = [user_data_path("muapt") / "sessions", Path.home(), Path.cwd()]
    with suppress(FileNotFoundError):  # no temporary folder can be written
        folders.append(Path(tempfile.gettempdir()))
    size = session.stat().st_size if os.path.isfile(session) else 0  # noqa: PTH113
    for folder in folders:
        there = next(each for each in (folder, *folder.parents) if os.path.isdir(each))  # noqa: PTH112
        space = os.statvfs(there)
        if os.access(there, os.W_OK) and space.f_bavail * space.f_frsize > 2 * size:
            yield unused_path(folder, f"{session.stem}-copy", separator="")
