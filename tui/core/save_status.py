"""Whether the session can be saved, and the messages that say why not."""

from collections.abc import Callable

from ...engine.model import Progress
from ...engine.session import Session
from ...engine.session.write_access import WriteAccess
from ...engine.storage.ownership import NotSavedError
from .key_names import key_of
from .state.state import Unsaved


def _elsewhere() -> str:
    return f"{key_of('save_as')} saves elsewhere."


def _either() -> str:
    return f"{key_of('take_over')} takes over, {key_of('save_as')} saves a copy."


class SaveStatus:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.write_access = WriteAccess(session)
        self.obstacle = ""  # what would stop the next write, at the last check
        self.announced: Unsaved | None = None

    def unsaved(self) -> Unsaved | None:
        access = self.write_access
        if access.has_unsaved_result:
            spare = f" A spare copy has it: {access.spare}" if access.spare else ""
            reason = f"The run's result is not saved: {access.failure}. {_elsewhere()}{spare}"
            return Unsaved("NOT SAVED", reason)
        if holder := access.taken_over_by:
            return Unsaved("taken over: read-only", f"Taken over by {holder}. {_either()}")
        if access.failure:
            return Unsaved("NOT SAVED", f"Not saved: {access.failure}. {_elsewhere()}")
        if self.obstacle:
            status = "read-only" if access.read_only else "CANNOT SAVE"
            return Unsaved(status, f"Cannot save: {self.obstacle}. {_elsewhere()}")
        if access.read_only:
            return Unsaved("read-only", f"This is open read-only. {_either()}")
        if failure := self._session.backup_failure:
            return Unsaved("saved, NO BACKUP", failure)
        return None

    def refusal(self, error: NotSavedError) -> str:
        """Return the notice for a write that failed, with the remedy early enough to be seen."""
        self.announced = unsaved = self.unsaved()
        if unsaved and self.write_access.has_unsaved_result:
            return unsaved.reason
        if unsaved and self.write_access.read_only:
            return f"Not done. {unsaved.reason}"
        return f"Not saved: {error.cause}. {_elsewhere()}"

    def guarded(self, run: Callable[[Progress], object]) -> Callable[[Progress], None]:
        """Return `run`, made to keep a result that cannot be saved. Raise if read-only."""
        self.write_access.check_writable()

        def work(progress: Progress) -> None:
            try:
                run(progress)
            except NotSavedError as error:
                if error.redo:
                    self.write_access.hold_result(error)
                raise

        return work
