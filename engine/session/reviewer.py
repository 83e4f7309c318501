"""Going through the doubts of a session. The keys and scripted operators both call this."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from threading import Lock

from ..editing import answers
from ..matching.guided.detection import ScanSignal
from ..model import Candidate, Decomposition, MuaptError
from ..review.doubt import Doubt, Remedy
from ..review.queue import DoubtQueue
from ..review.remedies import carried_over, remedy_for, settled, vouched
from .session import Session

LOOK_AHEAD = 3  # remedies: a whole train's takes longer than the reading of one doubt


class Reviewer:
    """Each answer is one edit, on disk when it returns. Call it from one thread at a time."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._signal = ScanSignal(session.recording)
        self.queue = DoubtQueue(self._signal)
        self._passed: list[Doubt] = []  # left open for now, the latest last
        self._shown: Doubt | None = None  # whose successors may still change
        self._foreseen: tuple[Doubt | None, tuple[Doubt, ...]] | None = None  # no more to do for it
        self._ahead: dict[Doubt, Remedy] = {}
        self._in_hand: Doubt | None = None  # the last that `look_ahead` took up
        self._looking = Lock()

    def doubts(self) -> tuple[Doubt, ...]:
        """Return those known so far, worst first. `queue.survey` finds the residual's."""
        self.queue.follow(self.session.decomposition)
        return self.queue.doubts

    def next(self, passing: Doubt | None = None) -> Remedy | None:
        """Return the worst doubt that has not been passed over, and after the last the first."""
        doubts = self.doubts()
        if passing:
            self._passed.append(passing)
        passed = set(self._passed)
        if passed.issuperset(doubts):
            passed, self._passed = set(), []
        return next((self.remedy(doubt) for doubt in doubts if doubt not in passed), None)

    def previous(self, shown: Doubt | None = None) -> Remedy | None:
        """Return the doubt that was last passed over, or else the one above that shown."""
        doubts = self.doubts()
        while self._passed:
            if (doubt := self._passed.pop()) in doubts and doubt != shown:
                return self.remedy(doubt)
        above = doubts.index(shown) - 1 if shown in doubts else -1
        return self.remedy(doubts[above]) if doubts else None

    def remedy(self, doubt: Doubt) -> Remedy:
        """Work out what is best done about a doubt. The first call loads the search kernels."""
        if doubt not in self.doubts():
            raise MuaptError("An edit has settled this doubt. Go to the next.")
        self._shown, self._foreseen = doubt, None
        return self._worked_out(doubt)

    @property
    def can_look_ahead(self) -> bool:
        return self._shown is not None and self._foreseen != (self._shown, self.queue.doubts)

    def look_ahead(self) -> None:
        """Work out one coming remedy while the operator judges this one. Any thread may call it."""
        now, shown, doubts = self.session.decomposition, self._shown, self.doubts()
        passed = {shown, *self._passed}
        coming = list(islice((each for each in doubts if each not in passed), LOOK_AHEAD))
        ahead = {d: r for d, r in self._ahead.items() if d in coming and r.basis is now}
        if doubt := next((each for each in coming if each not in ahead), None):
            # An edit may meanwhile have removed a unit. A refusal is told when the doubt is shown.
            with self._looking, suppress(KeyError, MuaptError):
                self._in_hand = doubt
                remedy = remedy_for(self._signal, now, self.queue.rhythm, doubt)
                self._ahead = ahead | {doubt: remedy}
                return
        self._foreseen = shown, doubts
        if self.queue.is_complete and (self._shown, self.queue.doubts) == self._foreseen:
            self._shown = None  # or each edit would set it to work, long after the review

    def _worked_out(self, doubt: Doubt) -> Remedy:
        if doubt == self._in_hand:
            with self._looking:  # to do the same work alongside would take twice as long
                pass
        now, known = self.session.decomposition, self._ahead.get(doubt)
        remedy = carried_over(known, now) if known else None
        if remedy:
            return replace(remedy, doubt=doubt)  # which may since have been worded anew
        return remedy_for(self._signal, now, self.queue.rhythm, doubt)

    def accept(self, remedy: Remedy, candidate: Candidate | None = None) -> str:
        """Apply the remedy, or another candidate for its place. Return the edit's label."""
        before, chosen = remedy.basis, candidate or remedy.proposed
        if chosen is not remedy.proposed and not remedy.doubt.is_local:
            raise MuaptError("This doubt is about a whole train. Assign one waveform instead.")
        if chosen is remedy.proposed and not remedy.action:
            return self.keep(remedy)
        if remedy.outcome is not None:
            return self._commit(remedy.action, remedy, remedy.outcome)
        assert chosen is not None  # a local remedy always has a proposal
        after = answers.assign(self._signal, before, remedy, chosen, update=False)
        if chosen is not remedy.proposed:
            return self._commit(f"assign {chosen.label}", remedy, settled(after, remedy.doubt))
        # A remedy may mend another unit's error instead, and then the interval is still open.
        after = after if remedy.doubt.is_interval else settled(after, remedy.doubt)
        return self._commit(remedy.action, remedy, after)

    def keep(self, remedy: Remedy) -> str:
        """Say that it is right as it is. Return the edit's label."""
        doubt, before = remedy.doubt, remedy.basis
        after = vouched(before, remedy) if doubt.is_local else before
        return self._commit("keep as it is", remedy, settled(after, doubt))

    def _commit(self, label: str, remedy: Remedy, after: Decomposition) -> str:
        asked = replace(self.session.place, time_s=remedy.time_s)
        moved = asked if asked.unit in after.units else replace(asked, unit=None)
        self.session.commit(label, remedy.basis, after, place_before=asked, place_after=moved)
        self.queue.follow(after)
        return label
