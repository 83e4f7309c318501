"""The background search for doubts. It pauses for keys, and ends once all are known."""

import time
from collections.abc import Callable

from ...engine.model import Decomposition, Progress
from ...engine.session.reviewer import Reviewer
from .jobs import BackgroundJob
from .state.state import KnownDoubts

PAUSE_S = 0.15  # the search waits this long after a key, to leave it the processor
REPORT_EVERY_S = 0.5
EAGER_SEARCH_SAMPLES = 2_000_000  # a longer record's residual waits for the review to begin


class DoubtWorker:
    """Its thread calls `report` with a function, which must run on the screen's thread."""

    def __init__(self, reviewer: Reviewer, report: Callable[[Callable[[], None]], object]) -> None:
        self._reviewer, self._report, recording = reviewer, report, reviewer.session.recording
        samples = recording.samples * len(recording.emg_channels)
        self._search_residual = samples <= EAGER_SEARCH_SAMPLES
        self._job: BackgroundJob | None = None
        self._resume_s = 0.0
        self._stopped = False

    @property
    def busy(self) -> bool:
        return self._job is not None

    def known_doubts(self) -> KnownDoubts | None:
        queue = self._reviewer.queue
        if queue.basis is None:
            return None
        return KnownDoubts(queue.doubts, queue.is_complete, self._reviewer.outlook)

    def watch(self, decomposition: Decomposition) -> None:
        """Start the search, unless it is running or this decomposition's doubts are all known."""
        queue = self._reviewer.queue
        known = queue.basis is decomposition and (queue.is_complete or not self._search_residual)
        known = known and queue.is_judged and not self._reviewer.can_look_ahead
        if not (known or self._job or self._stopped):
            self._job = BackgroundJob("", self._look, lambda: self._report(self._ended))

    def begin_review(self) -> None:
        self._search_residual = True

    def pause(self, for_s: float = PAUSE_S) -> None:
        self._resume_s = time.monotonic() + for_s

    def stop(self) -> None:
        self._stopped = True
        if self._job:
            self._job.cancel()

    def _look(self, progress: Progress) -> None:
        reported_s = time.monotonic()
        while True:
            while (wait_s := self._resume_s - time.monotonic()) > 0:
                progress(0, "")
                time.sleep(min(wait_s, PAUSE_S))
            progress(0, "")
            self._reviewer.doubts()
            if self._reviewer.can_look_ahead:
                self._reviewer.look_ahead()
            elif self._reviewer.queue.judge():
                pass
            elif not (self._search_residual and self._reviewer.queue.survey()):
                return
            if time.monotonic() - reported_s > REPORT_EVERY_S:
                reported_s = time.monotonic()
                self._report(lambda: None)

    def _ended(self) -> None:
        job, self._job = self._job, None
        if job and job.error:
            self._stopped = True  # or it would fail again at once
            raise job.error
