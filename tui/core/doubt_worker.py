"""Finding the doubts in the background, between keys, and resting once they are all known."""

import time
from collections.abc import Callable

from ...engine.model import Decomposition, Progress
from ...engine.session.reviewer import Reviewer
from .jobs import Job
from .state.state import Tally

STAND_BACK_S = 0.15  # after a key, which has the processor to itself for this long
REPORT_EVERY_S = 0.5
UNASKED_SAMPLES = 2_000_000  # a longer record's residual is searched only once the review begins


class Lookout:
    """`report` is called from the job's thread, with what to do next on the screen's own."""

    def __init__(self, reviewer: Reviewer, report: Callable[[Callable[[], None]], object]) -> None:
        recording = reviewer.session.recording
        self._reviewer, self._report = reviewer, report
        self._thorough = recording.samples * len(recording.emg_channels) <= UNASKED_SAMPLES
        self._job: Job | None = None
        self._resume_s = 0.0
        self._stopped = False

    @property
    def busy(self) -> bool:
        return self._job is not None

    def tally(self) -> Tally | None:
        queue = self._reviewer.queue
        return None if queue.basis is None else Tally(queue.doubts, queue.is_complete)

    def watch(self, decomposition: Decomposition) -> None:
        """Set to work, if something is not yet known of this decomposition."""
        queue = self._reviewer.queue
        known = queue.basis is decomposition and (queue.is_complete or not self._thorough)
        known = known and not self._reviewer.can_look_ahead
        if not (known or self._job or self._stopped):
            self._job = Job("", self._look, lambda: self._report(self._ended), holds_keys=False)

    def begin_review(self) -> None:
        self._thorough = True

    def stand_back(self, for_s: float = STAND_BACK_S) -> None:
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
                time.sleep(min(wait_s, STAND_BACK_S))
            progress(0, "")
            self._reviewer.doubts()
            if self._reviewer.can_look_ahead:
                self._reviewer.look_ahead()
            elif not (self._thorough and self._reviewer.queue.survey()):
                return
            if time.monotonic() - reported_s > REPORT_EVERY_S:
                reported_s = time.monotonic()
                self._report(lambda: None)

    def _ended(self) -> None:
        job, self._job = self._job, None
        if job and job.error:
            self._stopped = True  # or it would fail again at once
            raise job.error
