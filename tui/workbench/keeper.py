"""Whether the work is being saved, in the screen's words."""

from collections.abc import Callable

from ...engine.model import Progress
from ...engine.session import Session
from ...engine.session.write_access import Custody
from ...engine.storage.ownership import NotSavedError
from .state import Unsaved

ELSEWHERE = "ctrl+s saves elsewhere."
EITHER = "ctrl+t takes over, ctrl+s saves a copy."


class Keeper:
    def __init__(self, session: Session) -> None:
        self.custody = Custody(session)
        self.obstacle = ""  # to the next write, when it was last looked for
        self.announced: Unsaved | None = None

    def unsaved(self) -> Unsaved | None:
        custody = self.custody
        if custody.result_waits:
            spare = f" A spare copy has it: {custody.spare}" if custody.spare else ""
            return Unsaved(
                "NOT SAVED", f"The run's result is not saved: {custody.failure}. {ELSEWHERE}{spare}"
            )
        if custody.ousted_by:
            return Unsaved("taken over: read-only", f"Taken over by {custody.ousted_by}. {EITHER}")
        if custody.failure:
            return Unsaved("NOT SAVED", f"Not saved: {custody.failure}. {ELSEWHERE}")
        if self.obstacle:
            status = "read-only" if custody.read_only else "CANNOT SAVE"
            return Unsaved(status, f"Cannot save: {self.obstacle}. {ELSEWHERE}")
        if custody.read_only:
            return Unsaved("read-only", f"This is open read-only. {EITHER}")
        return None

    def refusal(self, error: NotSavedError) -> str:
        """Return the notice for a write that failed, with the remedy early enough to be seen."""
        self.announced = unsaved = self.unsaved()
        if unsaved is None or not (self.custody.result_waits or self.custody.read_only):
            return f"Not saved: {error.cause}. {ELSEWHERE}"
        return unsaved.reason if self.custody.result_waits else f"Not done. {unsaved.reason}"

    def guarded(self, run: Callable[[Progress], object]) -> Callable[[Progress], None]:
        """Refuse an automatic run while read-only, and keep a result that cannot be saved."""
        self.custody.check_writable()

        def work(progress: Progress) -> None:
            try:
                run(progress)
            except NotSavedError as error:
                if error.redo:
                    self.custody.keep(error)
                raise

        return work
