"""Going through a session's doubts, and committing the answers."""

from contextlib import suppress
from dataclasses import replace
from itertools import count, filterfalse, islice
from threading import Lock

from ..matching.guided.detection import ScanSignal
from ..model import Candidate, Decomposition, MuaptError, Progress, no_progress
from ..review.doubt import Doubt, Remedy
from ..review.outlook import Outlook, chance_of_error
from ..review.queue import DoubtQueue
from ..review.remedies import apply_remedy, keep_as_it_is, remedy_for, reuse_remedy
from .session import Session

LOOK_AHEAD = 3  # remedies to prepare: one for a whole train outlasts the reading of a doubt
MOST_REFITTED = 8  # places that a key waits for, if none was prepared


class Reviewer:
    """Each answer is one edit, on disk when it returns. Call it from one thread at a time."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.queue = DoubtQueue(ScanSignal(session.recording))
        self.outlook: Outlook | None = None  # the latest; `look_ahead` renews it
        self._passed: list[Doubt] = []  # left open for now, the latest last
        self._shown: Remedy | None = None  # None once there is nothing left to look ahead for
        self._prepared: dict[Doubt, Remedy] = {}  # of the coming doubts
        self._preparing: Doubt | None = None  # the last that `look_ahead` began
        self._preparing_lock = Lock()
        # The shown remedy and the queue for which everything is prepared.
        self._prepared_for: tuple[Remedy | None, tuple[Doubt, ...]] | None = None

    def doubts(self) -> tuple[Doubt, ...]:
        """Return the doubts known so far, worst first. `queue.survey` finds the rest."""
        self.queue.follow(self.session.decomposition)
        return self.queue.doubts

    def next(self, passing: Doubt | None = None, progress: Progress = no_progress) -> Remedy | None:
        """Return the remedy of the worst doubt not passed over. After the last, start again.

        A place is ranked by refitting it. The key does not wait for many: the worst place that has
        been refitted may come before others that have not.
        """
        self.doubts()
        while self.queue.awaits_judging and self.queue.judge():
            progress(0, "examining the trains")
        if passing:
            self._passed.append(passing)
        for refitted in count():
            if not (doubts := self.doubts()):
                break
            if not (waiting := self._without_passed(doubts)):
                waiting, self._passed = list(doubts), []
            known = next(filter(self.queue.is_weighed, waiting), None)
            ready = known in self._prepared and not refitted
            if known and (known is waiting[0] or ready or refitted >= MOST_REFITTED):
                if remedy := self._tried(known):
                    self._shown, self._prepared_for = remedy, None
                    return remedy
            else:
                progress(0, "seeking a remedy")
                self._tried(waiting[0])
        return None

    def renew_outlook(self) -> Outlook:
        now = self.session.decomposition
        if self.outlook is None or self.outlook.basis is not now:
            self.outlook = Outlook.of(now)
        return self.outlook

    def previous(self, shown: Doubt | None = None) -> Remedy | None:
        """Return the remedy of the doubt last passed over, or else of the one above `shown`."""
        doubts = self.doubts()
        while self._passed:
            if (doubt := self._passed.pop()) in doubts and doubt != shown:
                return self.remedy(doubt)
        above = doubts.index(shown) - 1 if shown in doubts else -1
        return self.remedy(doubts[above]) if doubts else None

    def remedy(self, doubt: Doubt) -> Remedy:
        """Return the remedy for a doubt. The first call loads the search kernels."""
        if doubt not in self.doubts() or not (remedy := self._tried(doubt)):
            raise MuaptError("An edit has settled this doubt. Go to the next.")
        self._shown, self._prepared_for = remedy, None
        return remedy

    @property
    def can_look_ahead(self) -> bool:
        return self._shown is not None and self._prepared_for != (self._shown, self.queue.doubts)

    def look_ahead(self) -> None:
        """Do one step of what the next keys will need, while the operator judges this doubt.

        Any thread may call it.
        """
        now, shown, doubts = self.session.decomposition, self._shown, self.doubts()
        if shown and shown.preview and shown.basis is now and "outcome" not in vars(shown):
            _ = shown.outcome
            return
        waiting = [d for d in self._without_passed(doubts) if not (shown and d == shown.doubt)]
        coming = list(islice(filter(self.queue.is_weighed, waiting), LOOK_AHEAD))
        self._prepared = {
            doubt: remedy
            for doubt in coming
            if (known := self._prepared.get(doubt)) and (remedy := reuse_remedy(known, now))
        }
        doubt = next((each for each in coming if each not in self._prepared), None)
        settled = all(map(self.queue.is_weighed, waiting[:LOOK_AHEAD]))
        stale = not (self.outlook and self.outlook.basis is now)
        if doubt is None and stale and (settled or len(coming) == LOOK_AHEAD):
            self.renew_outlook()
            return
        if doubt := doubt or next(filterfalse(self.queue.is_weighed, doubts), None):
            # An edit may meanwhile have removed a unit. A refusal is told when the doubt is shown.
            with self._preparing_lock, suppress(KeyError, MuaptError):
                self._preparing = doubt
                self._work_out(doubt, now)
                return
        self._prepared_for = shown, doubts
        if self.queue.is_complete and (self._shown, self.queue.doubts) == self._prepared_for:
            self._shown = None  # or each edit would set it to work, long after the review

    def _without_passed(self, doubts: tuple[Doubt, ...]) -> list[Doubt]:
        passed = set(self._passed)
        return [each for each in doubts if each not in passed]

    def _work_out(self, doubt: Doubt, now: Decomposition) -> Remedy | None:
        """Prepare a doubt's remedy, and rank it. One that has no remedy is not asked."""
        try:
            remedy = remedy_for(self.queue.signal, now, self.queue.rhythm, doubt)
        except MuaptError:
            if doubt.is_local:  # every place has one, so the signal cannot be read
                raise
            self.queue.weigh(doubt, 0.0, now)
            return None
        self._prepared = self._prepared | {doubt: remedy}
        if not self.queue.is_weighed(doubt):
            self.queue.weigh(doubt, chance_of_error(remedy), now)
        return remedy

    def _tried(self, doubt: Doubt) -> Remedy | None:
        if doubt == self._preparing:
            with self._preparing_lock:  # wait for it rather than do the same work again
                pass
        now, known = self.session.decomposition, self._prepared.get(doubt)
        if known and self.queue.is_weighed(doubt) and (remedy := reuse_remedy(known, now)):
            return replace(remedy, doubt=doubt)  # which may since have been ranked or worded anew
        return self._work_out(doubt, now)

    def accept(self, remedy: Remedy, candidate: Candidate | None = None) -> str:
        """Apply the remedy, or another candidate for its place. Return the edit's label."""
        return self._commit(remedy, *apply_remedy(self.queue.signal, remedy, candidate))

    def keep(self, remedy: Remedy) -> str:
        """Confirm the doubted place or unit as it is. Return the edit's label."""
        return self._commit(remedy, *keep_as_it_is(remedy))

    def _commit(self, remedy: Remedy, after: Decomposition, label: str) -> str:
        place = replace(self.session.place, time_s=remedy.time_s)
        self.session.commit(
            label, remedy.basis, after, place_before=place, place_after=place.valid_in(after)
        )
        self.queue.follow(self.session.decomposition)
        return label
