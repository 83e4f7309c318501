"""Going through a session's doubts, and committing the answers."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from threading import Lock

from ..matching.guided.detection import ScanSignal
from ..model import Candidate, Decomposition, MuaptError, Progress, no_progress
from ..review.doubt import Doubt, Remedy
from ..review.outlook import Outlook, chance_of_error
from ..review.queue import DoubtQueue
from ..review.remedies import apply_remedy, keep_as_it_is, remedy_for, reuse_remedy
from .session import Session

LOOK_AHEAD = 3  # remedies to prepare: one for a whole train outlasts the reading of a doubt


class Reviewer:
    """Each answer is one edit, on disk when it returns. Call it from one thread at a time."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.queue = DoubtQueue(ScanSignal(session.recording))
        self.outlook: Outlook | None = None  # once the review has begun; `look_ahead` renews it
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
        """Return the remedy of the worst doubt not passed over. After the last, start again."""
        self.doubts()
        while self.queue.awaits_judging and self.queue.judge():
            progress(0, "examining the trains")
        if passing:
            self._passed.append(passing)
        while doubts := self.doubts():
            passed = set(self._passed)
            if passed.issuperset(doubts):
                passed, self._passed = set(), []
            doubt = next(each for each in doubts if each not in passed)
            if self.queue.is_weighed(doubt):
                return self.remedy(doubt)
            progress(0, "seeking a remedy")
            self._weigh(self._prepared_or_new(doubt))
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
        if doubt not in self.doubts():
            raise MuaptError("An edit has settled this doubt. Go to the next.")
        self._shown, self._prepared_for = self._prepared_or_new(doubt), None
        return self._shown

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
        passed = {shown and shown.doubt, *self._passed}
        coming = list(islice((each for each in doubts if each not in passed), LOOK_AHEAD))
        self._prepared = {
            doubt: remedy
            for doubt in coming
            if (known := self._prepared.get(doubt)) and (remedy := reuse_remedy(known, now))
        }
        unready = (d for d in coming if d not in self._prepared or not self.queue.is_weighed(d))
        doubt = next(unready, None)
        if doubt is None and not (self.outlook and self.outlook.basis is now):
            self.renew_outlook()
            return
        if doubt := doubt or next((d for d in doubts if not self.queue.is_weighed(d)), None):
            # An edit may meanwhile have removed a unit. A refusal is told when the doubt is shown.
            with self._preparing_lock, suppress(KeyError, MuaptError):
                self._preparing = doubt
                self._weigh(remedy_for(self.queue.signal, now, self.queue.rhythm, doubt))
                return
        self._prepared_for = shown, doubts
        if self.queue.is_complete and (self._shown, self.queue.doubts) == self._prepared_for:
            self._shown = None  # or each edit would set it to work, long after the review

    def _weigh(self, remedy: Remedy) -> None:
        self._prepared = self._prepared | {remedy.doubt: remedy}
        if not self.queue.is_weighed(remedy.doubt):
            self.queue.weigh(remedy.doubt, chance_of_error(remedy), remedy.basis)

    def _prepared_or_new(self, doubt: Doubt) -> Remedy:
        if doubt == self._preparing:
            with self._preparing_lock:  # wait for it rather than do the same work again
                pass
        now, known = self.session.decomposition, self._prepared.get(doubt)
        remedy = reuse_remedy(known, now) if known else None
        if remedy:
            return replace(remedy, doubt=doubt)  # which may since have been worded anew
        return remedy_for(self.queue.signal, now, self.queue.rhythm, doubt)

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
