"""Going through a session's doubts, and committing the answers."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, filterfalse, islice
from threading import Lock

from ..editing.previews import NothingFoundError
from ..matching.guided.detection import ScanSignal
from ..model import Candidate, Decomposition, MuaptError, Progress, no_progress
from ..review.doubt import Doubt, Remedy
from ..review.outlook import Outlook, may_stop
from ..review.queue import DoubtQueue
from ..review.remedies import apply_remedy, keep_as_it_is, remedy_for, reuse_remedy
from .session import Session

LOOK_AHEAD = 3  # remedies to prepare
MOST_REFITTED = 8  # places that a key waits for, if none was prepared
MOST_REFITTED_PATIENTLY = 24  # likewise, after an edit of whole trains
FEW_UNWEIGHED = 3  # places, as an answer leaves beside it, that are refitted before a keep is asked
MOST_SPLIT_AHEAD = 1000  # firings; a longer train takes seconds, which any answer would waste
FIRINGS_PER_ANSWER = 2000  # for each so many, the estimate waits an answer: no key can interrupt it


class Reviewer:
    """Each answer is one edit, on disk when it returns. Call it from one thread at a time."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.queue = DoubtQueue(ScanSignal(session.recording))
        self.outlook: Outlook | None = None  # the latest; `look_ahead` renews it
        self._answers = 0  # since then
        self._passed: list[Doubt] = []  # left open for now, the latest last
        self._shown: Remedy | None = None  # None once there is nothing left to look ahead for
        self._prepared: dict[Doubt, Remedy] = {}  # of the coming doubts
        self._preparing: Doubt | None = None  # the last whole train that `look_ahead` began
        self._preparing_lock = Lock()
        # The shown remedy and the queue for which everything is prepared.
        self._prepared_for: tuple[Remedy | None, tuple[Doubt, ...]] | None = None

    def doubts(self) -> tuple[Doubt, ...]:
        """Return the doubts so far, worst first. `count_further` adds some, and drops some."""
        self.queue.follow(self.session.decomposition)
        return self.queue.doubts

    def count_further(self, progress: Progress = no_progress) -> bool:
        """Take one short step towards `queue.is_counted`. Return False if none was left.

        Any thread may call it. `progress` may hold it up, to let a key go first.
        """
        now, doubts = self.session.decomposition, self.doubts()
        if self.queue.survey():
            return True
        if (doubt := next(filterfalse(self.queue.is_weighed, doubts), None)) is None:
            return False
        with suppress(KeyError):  # an edit may meanwhile have removed a unit
            remedy = remedy_for(self.queue.signal, now, self.queue.rhythm, doubt, progress)
            self.queue.weigh(doubt, remedy, now)
        return True

    def next(self, passing: Doubt | None = None, progress: Progress = no_progress) -> Remedy | None:
        """Return the remedy of the worst doubt not passed over. After the last, start again.

        A place is ranked by refitting it. The key does not wait for many: the worst place that has
        been refitted may come before others that have not. Nor does it wait for all the trains of
        an array, whose doubts come first once they are known. After an edit of whole trains in a
        short record it waits longer, for the recurring shapes and for a place that can be mended.
        """
        hurried = self.doubts() and self.queue.is_slow_to_judge
        patient = not hurried and self.queue.awaits_judging and self.queue.is_quick_to_survey
        while not hurried and self.queue.awaits_judging and self.queue.judge():
            progress(self.queue.judged, "examining the trains")
        if patient:
            self._seek_a_mend(progress)
        if passing:
            self._passed.append(passing)
        for refitted in count():
            if not (doubts := self.doubts()):
                break
            if (first := next(self._not_passed(doubts), None)) is None:
                first, self._passed = doubts[0], []
            known = next(filter(self.queue.is_weighed, self._not_passed(doubts)), None)
            ready = known in self._prepared and not refitted and not _may_give_way(known, doubts)
            if not (known and (known is first or ready or refitted >= MOST_REFITTED)):
                self._remedy_of(first, progress)
            elif remedy := self._remedy_of(known, progress):
                self._shown, self._prepared_for = remedy, None
                return remedy
        return self.next(None, progress) if hurried else None  # with no place left, it waits

    def previous(
        self, shown: Doubt | None = None, progress: Progress = no_progress
    ) -> Remedy | None:
        """Return the remedy of the doubt last passed over, or else of the one above `shown`."""
        doubts = self.doubts()
        while self._passed:
            if (doubt := self._passed.pop()) in doubts and doubt != shown:
                return self.remedy(doubt, progress)
        above = doubts.index(shown) - 1 if shown in doubts else -1
        return self.remedy(doubts[above], progress) if doubts else None

    def remedy(self, doubt: Doubt, progress: Progress = no_progress) -> Remedy:
        """Return the remedy for a doubt. The first call loads the search kernels."""
        if doubt not in self.doubts() or not (remedy := self._remedy_of(doubt, progress)):
            raise MuaptError("An edit has settled this doubt. Go to the next.")
        self._shown, self._prepared_for = remedy, None
        return remedy

    def accept(self, remedy: Remedy, candidate: Candidate | None = None) -> str:
        """Apply the remedy, or another candidate for its place. Return the edit's label."""
        return self._commit(remedy, *apply_remedy(self.queue.signal, remedy, candidate))

    def keep(self, remedy: Remedy) -> str:
        """Confirm the doubted place or unit as it is. Return the edit's label."""
        return self._commit(remedy, *keep_as_it_is(remedy))

    def renew_outlook(self) -> Outlook:
        now = self.session.decomposition
        if self.outlook is None or self.outlook.basis is not now:
            self.outlook, self._answers = Outlook.of(now), 0
        return self.outlook

    @property
    def can_look_ahead(self) -> bool:
        return self._shown is not None and self._prepared_for != (self._shown, self.queue.doubts)

    def look_ahead(self, progress: Progress = no_progress) -> None:
        """Do one step of what the next keys will need, while the operator judges this doubt.

        Any thread may call it. `progress` may hold it up, to let a key go first.
        """
        now, shown, doubts = self.session.decomposition, self._shown, self.doubts()
        if shown and shown.preview and shown.basis is now and "outcome" not in vars(shown):
            _ = shown.outcome
            return
        if not self.outlook or self.outlook.basis.units.keys() != now.units.keys():
            self.renew_outlook()  # it is far off after a merger, so it does not wait its turn
            return
        waiting = self._not_passed(doubts, shown.doubt if shown else None)
        coming = list(islice(filter(self.queue.is_weighed, waiting), LOOK_AHEAD))
        self._prepared = {
            doubt: remedy
            for doubt in coming
            if (known := self._prepared.get(doubt)) and (remedy := reuse_remedy(known, now))
        }
        unready = (each for each in coming if each not in self._prepared and _is_quick(each, now))
        doubt, unweighed = next(unready, None), filterfalse(self.queue.is_weighed, doubts)
        due = FIRINGS_PER_ANSWER * self._answers >= len(now.firings) and self._prepared
        if not (doubt or due):
            doubt = next(unweighed, None)
        if doubt is None and self.outlook.basis is not now:
            self.renew_outlook()
            return
        if doubt := doubt or next(unweighed, None):
            # An edit may meanwhile have removed a unit. A refusal is told when the doubt is shown.
            with suppress(KeyError, MuaptError):
                self._prepare(doubt, now, progress)
                return
        self._prepared_for = shown, doubts
        if self.queue.is_complete and (self._shown, self.queue.doubts) == self._prepared_for:
            self._shown = None  # or each edit would set it to work, long after the review

    def _seek_a_mend(self, progress: Progress) -> None:
        while self.queue.survey():
            progress(self.queue.surveyed, "searching the residual")
        for _ in range(MOST_REFITTED_PATIENTLY):
            mendable = any(doubt.action or not doubt.is_local for doubt in self.doubts())
            if mendable or not self.count_further(progress):
                return

    def _not_passed(self, doubts: Iterable[Doubt], shown: Doubt | None = None) -> Iterator[Doubt]:
        return filterfalse({shown, *self._passed}.__contains__, doubts)

    def _prepare(self, doubt: Doubt, now: Decomposition, progress: Progress) -> None:
        if doubt.is_local:
            self._work_out(doubt, now, progress)
            return
        with self._preparing_lock:  # a key may wait for this, so nothing may hold it up
            self._preparing = doubt
            self._work_out(doubt, now, no_progress)

    def _remedy_of(self, doubt: Doubt, progress: Progress) -> Remedy | None:
        if doubt == self._preparing:
            with self._preparing_lock:  # wait for it rather than do the same work again
                pass
        now, known = self.session.decomposition, self._prepared.get(doubt)
        if known and self.queue.is_weighed(doubt) and (remedy := reuse_remedy(known, now)):
            return replace(remedy, doubt=doubt)  # which may since have been ranked or worded anew
        return self._work_out(doubt, now, progress)

    def _work_out(self, doubt: Doubt, now: Decomposition, progress: Progress) -> Remedy | None:
        """Prepare a doubt's remedy, and rank it. One that has no remedy is not asked."""
        try:
            remedy = remedy_for(self.queue.signal, now, self.queue.rhythm, doubt, progress)
        except NothingFoundError:
            self.queue.weigh(doubt, None, now)
            return None
        self._prepared = self._prepared | {doubt: remedy}
        if not self.queue.is_weighed(doubt):
            self.queue.weigh(doubt, remedy, now)
        return remedy

    def _commit(self, remedy: Remedy, after: Decomposition, label: str) -> str:
        place = replace(self.session.place, time_s=remedy.time_s)
        self.session.commit(
            label, remedy.basis, after, place_before=place, place_after=place.valid_in(after)
        )
        self.queue.follow(self.session.decomposition)
        self._answers += 1
        return label


def _may_give_way(doubt: Doubt, doubts: tuple[Doubt, ...]) -> bool:
    """Tell whether a doubt has no mend, while one of the few before it may have."""
    return may_stop([doubt]) and doubt in doubts[: FEW_UNWEIGHED + 1]


def _is_quick(doubt: Doubt, found: Decomposition) -> bool:
    return doubt.kind != "mixed" or found.train(doubt.unit).size <= MOST_SPLIT_AHEAD
