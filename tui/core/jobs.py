"""Long work in a thread, with progress, that can be cancelled.

Textual's own thread workers are joined when the app ends, so quitting would wait for a compiler.
"""

import threading
import time
from collections.abc import Callable
from typing import Any

from ...engine.model import CancelledError, Progress
from .forecast import Forecast

_THREAD_NAME = "muapt job"

Work = Callable[[Progress], object]


class BackgroundJob:
    """Starts at once. `ended` is called from the job's thread, whatever the outcome."""

    def __init__(
        self,
        stage: str,
        work: Work,
        ended: Callable[[], object] = lambda: None,
        holds_keys: bool = False,
    ) -> None:
        self.holds_keys = holds_keys  # keys wait for it, because they answer what it will show
        self.share: float | None = None
        self.stage = stage
        self.forecast = Forecast()
        self.cancelled = False
        self.result: Any = None  # what the work returned, if it ran to its end
        self.error: Exception | None = None
        self._began_s = time.monotonic()
        threading.Thread(None, self._run, _THREAD_NAME, (work, ended), daemon=True).start()

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._began_s

    def cancel(self) -> None:
        self.cancelled = True

    def _run(self, work: Work, ended: Callable[[], object]) -> None:
        try:
            self.result = work(self._report)
        except CancelledError:
            pass
        except Exception as error:  # the caller raises it again after `ended`
            self.error = error
        ended()

    def _report(self, share: float, stage: str) -> None:
        if self.cancelled:
            raise CancelledError("Cancelled.")
        self.share, self.stage = share, stage
        self.forecast.note(share)


def wait_for_jobs(timeout_s: float) -> bool:
    """Wait up to `timeout_s` for each job's thread, and return whether all have ended."""
    threads = [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]
    for thread in threads:
        thread.join(timeout_s)
    return not any(thread.is_alive() for thread in threads)
