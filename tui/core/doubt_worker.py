"""The background work on doubts and accuracies. It pauses for keys, and ends once all is known."""

import time
from collections.abc import Callable

from ...engine.model import Decomposition, Progress
from ...engine.review import Doubt
from ...engine.session.reviewer import Reviewer
from .jobs import BackgroundJob
from .state.state import KnownDoubts

PAUSE_S = 0.15  # the search waits this long after a key, to leave it the processor
LONG_PAUSE_S = 0.6  # more on a large record before its review, where no step is short or urgent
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
        self._reviewing = False
        self._sifted: tuple[Doubt, ...] = ()  # the queue as it last was: a key asks many times
        self._certain: tuple[Doubt, ...] = ()  # of those

    @property
    def busy(self) -> bool:
        return self._job is not None

    def known_doubts(self) -> KnownDoubts | None:
        queue = self._reviewer.queue
        if queue.basis is None:
            return None
        outlook = self._reviewer.outlook if self._reviewing else None
        complete, doubts = queue.is_complete, queue.doubts
        if doubts is not self._sifted:
            self._sifted, self._certain = doubts, tuple(d for d in doubts if d.is_certain)
        return KnownDoubts(self._certain, complete and len(self._certain) == len(doubts), outlook)

    def watch(self, decomposition: Decomposition) -> None:
        """Start the search, unless it is running or this decomposition's doubts are all known."""
        queue = self._reviewer.queue
        known = queue.basis is decomposition and (queue.is_counted or not self._search_residual)
        known = known and queue.is_judged and not self._reviewer.can_look_ahead
        if not (known or self._job or self._stopped):
            self._job = BackgroundJob("", self._look, lambda: self._report(self._ended))

    def watch_accuracy(self, decomposition: Decomposition) -> None:
        """Estimate the accuracies, unless they are known or the search is running and will."""
        if not (self._job or self._stopped or self._is_rated(decomposition)):
            self._job = BackgroundJob("", self._rate, lambda: self._report(self._ended))

    def accuracies(self, now: Decomposition) -> dict[int, float]:
        """Return the last estimates. After an edit of its firings, a unit's lags for a moment."""
        if (outlook := self._reviewer.outlook) is None:
            return {}
        then, known = outlook.basis, outlook.accuracies
        return {id_: each for id_, each in known.items() if then.units[id_] is now.units.get(id_)}

    def begin_review(self) -> None:
        self._search_residual = self._reviewing = True
        self.pause()

    def pause(self, for_s: float = PAUSE_S) -> None:
        self._resume_s = time.monotonic() + for_s + LONG_PAUSE_S * (not self._search_residual)

    def stop(self) -> None:
        self._stopped = True
        if self._job:
            self._job.cancel()

    def _look(self, progress: Progress) -> None:
        def give_way(_share: float, _stage: str) -> None:
            self._wait_for_rest(progress)

        reported_s = time.monotonic()
        while True:
            self._wait_for_rest(progress)
            if not self._reviewer.can_look_ahead:
                self._rate(progress)
            self._reviewer.doubts()
            if self._reviewer.can_look_ahead:
                self._reviewer.look_ahead(give_way)
                if self._reviewer.queue.awaits_judging:  # a key did not wait for it
                    self._wait_for_rest(progress)
                    self._reviewer.queue.judge()
            elif self._reviewer.queue.judge():
                pass
            elif not (self._search_residual and self._reviewer.count_further(give_way)):
                return
            if time.monotonic() - reported_s > REPORT_EVERY_S:
                reported_s = time.monotonic()
                self._report(lambda: None)

    def _rate(self, progress: Progress) -> None:
        self._wait_for_rest(progress)
        if not self._is_rated(self._reviewer.session.decomposition):
            self._reviewer.renew_outlook()
            self._report(lambda: None)
            self._wait_for_rest(progress)

    def _is_rated(self, decomposition: Decomposition) -> bool:
        outlook = self._reviewer.outlook
        return outlook is not None and outlook.basis is decomposition

    def _wait_for_rest(self, progress: Progress) -> None:
        while (wait_s := self._resume_s - time.monotonic()) > 0:
            progress(0, "")
            time.sleep(min(wait_s, PAUSE_S))
        progress(0, "")

    def _ended(self) -> None:
        job, self._job = self._job, None
        if job and job.error:
            self._stopped = True  # or it would fail again at once
            raise job.error
