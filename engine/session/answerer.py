"""Getting a session's queries, and committing the five answers to them."""

from dataclasses import replace

from ..editing import answers
from ..matching.guided.candidates import lifted_query
from ..matching.guided.detection import ScanSignal, nearest_waveform_s
from ..matching.guided.look_alikes import look_alikes
from ..matching.guided.scan import pending_query, scan
from ..matching.guided.template_updates import Extent
from ..model import Candidate, Decomposition, Progress, Query, Template, no_progress
from ..review.doubt import Remedy
from ..review.remedies import mark_answered
from ..storage.records import Mode
from .scan_signal import CountedSignal
from .session import Session


class Answerer:
    """Each answer is one edit, on disk when it returns, and leaves the cursor at the next query.

    In guided mode the edit includes the scan that follows. If `progress` raises `CancelledError`,
    the scan stops where it is, and the answer and the firings found so far are kept.
    Any method may be called from a worker thread.
    """

    def __init__(self, session: Session) -> None:
        self.session = session
        self._counted = CountedSignal(session)
        self._pending: tuple[Decomposition, Query | None] | None = None

    @property
    def _signal(self) -> ScanSignal:
        return self._counted()

    def query(self) -> Query:
        """Return the query at the cursor, which is the scan's query if the cursor is on it."""
        place = self.session.place
        pending = self.pending() if place.mode == "guided" else None
        half_sample_s = 0.5 / self.session.recording.rate_hz
        if pending and abs(pending.time_s - place.time_s) <= half_sample_s:
            return pending
        return self.query_at(place.time_s)

    def query_at(self, time_s: float, unit: int | None = None) -> Query:
        """Return a query about the firings around a time, or with `unit` about only that unit's."""
        return lifted_query(self._signal, self.session.decomposition, time_s, unit)

    def pending(self) -> Query | None:
        """Return the query at which the guided scan stands, or None if it has reached the end."""
        return self._pending_in(self.session.decomposition)

    def neighbour_s(self, time_s: float, direction: int) -> float | None:
        """Return the time of the next (1) or previous (-1) firing or unexplained waveform."""
        return nearest_waveform_s(self._signal, self.session.decomposition, time_s, direction)

    def best_place_s(self, unit: int, span_s: tuple[float, float]) -> float | None:
        """Return where in a span the residual is most like a unit, or None if it is nowhere."""
        now = self.session.decomposition
        wave = now.units[unit].template_at(span_s[0]).wave
        return next((time_s for time_s, _ in look_alikes(self._signal, now, wave, span_s, 1)), None)

    def set_mode(self, mode: Mode) -> None:
        """Change the mode. Guided mode also takes the cursor to the scan's query."""
        pending = self.pending() if mode == "guided" else None
        place = replace(self.session.place, mode=mode)
        self.session.move_to(replace(place, time_s=pending.time_s) if pending else place)

    def assign(
        self,
        query: Query,
        candidate: Candidate,
        *,
        update_template: bool = False,
        progress: Progress = no_progress,
    ) -> None:
        """Give the waveform to one of the query's candidates, single or superposed."""
        before = self.session.decomposition
        after = answers.assign(self._signal, before, query, candidate, update_template)
        verb = "assign and update" if update_template else "assign"
        self._commit_and_scan(f"{verb} {candidate.label}", query, before, after, progress)

    def proposed_template(
        self, query: Query, extent_s: Extent | None = None
    ) -> tuple[float, Template]:
        """Return the firing time and the template that `new_unit` would make."""
        return answers.proposed_template(self._signal, self.session.decomposition, query, extent_s)

    def new_unit(
        self,
        query: Query,
        *,
        extent_s: Extent | None = None,
        progress: Progress = no_progress,
    ) -> int:
        """Make a unit whose template is the waveform, or its extent, and return its number."""
        before = self.session.decomposition
        after = answers.new_unit(self._signal, before, query, extent_s)
        self._commit_and_scan(f"new MU {before.next_unit_id}", query, before, after, progress)
        return before.next_unit_id

    def skip(self, query: Query, *, progress: Progress = no_progress) -> None:
        """Say that the waveform belongs to no unit. The firings in question are removed."""
        before = self.session.decomposition
        after = answers.skip(self._signal, before, query)
        self._commit_and_scan("skip", query, before, after, progress)

    def superpose(self, query: Query) -> Query:
        """Return the query with combinations of templates among its candidates.

        Nothing changes until one is passed to `assign`. The first call loads the search kernels.
        """
        return answers.superpose(self._signal, self.session.decomposition, query)

    def replace_template(
        self, query: Query, unit: int, *, progress: Progress = no_progress
    ) -> None:
        """Assign the waveform to a unit, and make it the template until the unit's next one."""
        before = self.session.decomposition
        after = answers.replace_template(self._signal, before, query, unit)
        self._commit_and_scan(f"replace template {unit}", query, before, after, progress)

    def resume_scan(self, *, progress: Progress = no_progress) -> None:
        """In guided mode, scan on without an answer, as after a scan that was cancelled."""
        before = self.session.decomposition
        self._commit_and_scan("scan", self.query(), before, before, progress)

    def _commit_and_scan(
        self,
        label: str,
        query: Query,
        before: Decomposition,
        after: Decomposition,
        progress: Progress,
    ) -> None:
        if isinstance(query, Remedy) and query.doubt.is_local:
            after = mark_answered(after, query.doubt)
        asked = moved = replace(self.session.place, time_s=query.time_s)
        if asked.mode == "guided":
            after = scan(self._signal, after, progress)
            pending = self._pending_in(after)
            moved = replace(asked, time_s=pending.time_s if pending else after.scanned_s)
        moved = moved.valid_in(after)
        self.session.commit(label, before, after, place_before=asked, place_after=moved)

    def _pending_in(self, decomposition: Decomposition) -> Query | None:
        known = self._pending
        if known is None or known[0] is not decomposition:
            known = self._pending = decomposition, pending_query(self._signal, decomposition)
        return known[1]
