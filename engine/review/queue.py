"""The doubts of a decomposition, worst first. After an edit, only what changed is recomputed."""

import math
from bisect import bisect_right, insort
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from threading import RLock

import numpy as np

from ..conditioning.exclusion import blanked
from ..editing.averaging import repaired
from ..identity.pairs import Links
from ..matching.guided.detection import SAME_FIRING_S, ScanSignal
from ..matching.waveforms.residual import MAX_TEMPLATE_HALF_S
from ..model import ANY_UNIT, Decomposition, Edit, MarkKind, Times
from ..model.stretches import overlaps
from ..trains.intervals import Rhythm, fit_rhythm
from .doubt import Doubt, Remedy
from .outlook import chance_of_error, may_stop
from .residual_doubts import LEAST_RECURRENCES, recurring_shapes, residual_doubts
from .train_doubts import train_doubts
from .unit_doubts import Examined, all_train_doubts, examine

BLOCK_S = 0.25  # of residual that one step of `survey` reads, so that keys stay quick
LOCAL_S = 0.2  # an edit within this is one answer, whose residual is read again at once
EDGE_S = 0.005  # beside an excluded stretch, a potential is cut in two
WEIGHED_S = 0.3  # an edit this near a doubt may change its remedy
LEAST_SEVERITY = 0.02  # below which a place is not worth refitting
LEAST_CHANCE = 0.1  # of an error, below which a refitted place is not asked
REFIT_FIRINGS = 8  # changed firings after which a rhythm and the unit doubts are renewed
QUICK_TO_JUDGE = 300  # trains × channels, which take a second or two to examine
QUICK_TO_SURVEY = 200  # blocks × channels, whose residual takes about half a second
_RANK = attrgetter("rank")


class DoubtQueue:
    """The doubts are derived from the decomposition and never stored, so undo restores them too.

    `follow` updates the doubts of intervals and firings. `judge` examines the whole trains, and
    `survey` searches the residual, each a step at a time. Any thread may call them, and
    reading `doubts` never waits.
    """

    def __init__(self, signal: ScanSignal) -> None:
        self.doubts: tuple[Doubt, ...] = ()
        self.basis: Decomposition | None = None  # what `doubts` holds for
        self._recording, self._signal = signal.recording, signal
        self._lock, self._judging = RLock(), RLock()
        self._block = max(round(BLOCK_S * signal.rate_hz), 1)
        self._blocks = math.ceil(signal.recording.samples / self._block)
        self._rhythms: dict[int, Rhythm] = {}
        self._changed_firings: dict[int, int] = {}  # by unit, since its rhythm was fitted
        self._train_doubts: dict[int, list[Doubt]] = {}
        self._examined: dict[int, Examined] = {}  # by unit
        self._outdated: set[int] = set()  # units that are yet to be examined as they are now
        self._mended: set[int] = set()  # units of which a few firings have changed since then
        self._outdatings = 0  # how often an edit has outdated any
        self._links: Links = {}
        self._unit_doubts: list[Doubt] = []
        self._compared = True  # whether `_unit_doubts` holds for the trains as they are now
        self.awaits_judging = False  # an edit of whole trains has made the first doubts unknown
        self._weighed: dict[Doubt, Doubt] = {}  # each with its chance of an error as its severity
        self._peaks: dict[int, list[Doubt]] = {}  # by block
        self._unread = set(range(self._blocks))
        self._shapes: list[Times] | None = None  # None until the peaks have been compared
        self._unpublished: set[int] = set()  # units, or ANY_UNIT, whose places have changed

    @property
    def is_complete(self) -> bool:
        """Whether all the trains have been examined, and the whole residual searched."""
        return self.is_judged and not self._unread and self._shapes is not None

    @property
    def is_counted(self) -> bool:
        """Whether `doubts` holds exactly those that will be asked."""
        return self.is_complete and all(doubt.is_certain for doubt in self.doubts)

    @property
    def is_judged(self) -> bool:
        return self._compared and not self._outdated

    @property
    def signal(self) -> ScanSignal:
        """The repaired signal without what is excluded, once a decomposition has been followed."""
        return self._signal

    @property
    def is_slow_to_judge(self) -> bool:
        return len(self._outdated) * len(self._recording.emg_channels) > QUICK_TO_JUDGE

    @property
    def is_quick_to_survey(self) -> bool:
        return len(self._unread) * len(self._recording.emg_channels) <= QUICK_TO_SURVEY

    @property
    def judged(self) -> float:
        """The share of the trains that have been examined."""
        return 1 - len(self._outdated) / (1 + len(self.basis.units if self.basis else ()))

    @property
    def surveyed(self) -> float:
        """The share of the residual that has been searched."""
        return 1 - len(self._unread) / self._blocks

    def rhythm(self, unit: int) -> Rhythm:
        return self._rhythms[unit]

    def follow(self, decomposition: Decomposition) -> None:
        if decomposition is self.basis:  # without waiting for a step of the survey
            return
        with self._lock:
            if decomposition is self.basis:
                return
            old = self.basis or Decomposition(decomposition.settings)
            edit = Edit.between(old, decomposition) if self.basis else Edit(old, decomposition)
            if self.basis is None or decomposition.excluded_s != old.excluded_s:
                counted = blanked(self._recording, decomposition.excluded_s)
                self._signal = ScanSignal(repaired(counted))
                self._unpublished.update(old.units)
            self._follow_trains(decomposition, edit)
            self._follow_residual(decomposition, old, edit)
            self._publish(decomposition)
            self.basis = decomposition

    def judge(self) -> bool:
        """Examine one train, or after the last compare them all. Return False if none was left.

        That is slow, so no answer waits for it, and what an edit meanwhile outdates is discarded.
        """
        with self._judging:
            with self._lock:
                if (found := self.basis) is None or self.is_judged:
                    return False
                signal, asked, id_ = self._signal, self._outdatings, min(self._outdated, default=0)
                trains = list(self._examined.values())
            if id_:
                examined = examine(signal, found, id_)
            else:
                doubts = all_train_doubts(signal.recording, found, trains, self._links)
            with self._lock:
                if asked == self._outdatings and id_:
                    self._examined[id_] = examined
                    self._outdated.remove(id_)
                elif asked == self._outdatings:
                    self._unit_doubts, self._compared, self.awaits_judging = doubts, True, False
                    self._publish(self.basis or found)
            return True

    def is_weighed(self, doubt: Doubt) -> bool:
        return not doubt.is_local or doubt in self._weighed

    def weigh(self, doubt: Doubt, remedy: Remedy | None, basis: Decomposition) -> None:
        """Rank a doubt by the chance of an error that its remedy shows.

        It is dropped if that is low, or it has no remedy, or another doubt has the same one.
        """
        weighed = replace(doubt, severity=0.0, weighed=True)
        with self._lock:
            if basis is not self.basis:
                return
            others = [d for d in self.doubts if d.times_s != doubt.times_s or d != doubt]
            if remedy and not any(_has_remedy(each, remedy) for each in others):
                chance, action, place_s = chance_of_error(remedy), remedy.action, remedy.time_s
                weighed = replace(weighed, severity=chance, action=action, place_s=place_s)
            self._weighed[doubt] = weighed
            if weighed.severity >= LEAST_CHANCE and len(others) < len(self.doubts):
                insort(others, weighed, key=_RANK)
            self._offer(others)

    def survey(self) -> bool:
        """Take one short step, of `judge` or in the residual. Return False if none was left."""
        if self.judge():
            return True
        with self._lock:
            if self.basis is None or self.is_complete:
                return False
            if self._unread:
                self._read(self.basis, block := min(self._unread))
                self._unread.remove(block)
                if self._peaks[block] and block % 16 == 0:
                    self._publish(self.basis)
                return True
            basis, peaks = self.basis, self._all_peaks()
        shapes = recurring_shapes(self._signal, basis, peaks)  # slow, so no answer waits for it
        with self._lock:
            if not self._unread:
                self._shapes = shapes
                self._unpublished.add(ANY_UNIT)
                self._publish(self.basis)
        return True

    def _follow_trains(self, decomposition: Decomposition, edit: Edit) -> None:
        sides = edit.removed, edit.added
        changed = np.concatenate([side.firings.unit for side in sides])
        touched = {*np.unique(changed).tolist(), *edit.removed.units, *edit.added.units}
        touched.update(unit for side in sides for unit in side.marks.unit.tolist())
        answered = decomposition.marks[decomposition.marks.kind == MarkKind.ANSWERED]
        # Averaging one more waveform into a template leaves the unit doubts as they are.
        reshaped = set() if _is_template_update(edit) else {*edit.removed.units, *edit.added.units}
        if changed.size >= REFIT_FIRINGS:
            reshaped.update(np.unique(changed).tolist())
        removed, added = (side.firings for side in sides)
        if not np.array_equal((removed.time_s, removed.unit), (added.time_s, added.unit)):
            self._mended.update(np.unique(changed).tolist())
        self._follow_units(decomposition, reshaped, edit)
        self._unpublished |= touched
        for id_ in touched:
            self._train_doubts.pop(id_, None)
            if id_ not in decomposition.units:
                self._rhythms.pop(id_, None)
                continue
            firings = decomposition.firings.of_unit(id_)
            count = self._changed_firings.get(id_, 0) + int((changed == id_).sum())
            self._changed_firings[id_] = count
            if id_ not in self._rhythms or count >= max(REFIT_FIRINGS, len(firings) // 20):
                self._rhythms[id_], self._changed_firings[id_] = fit_rhythm(firings.time_s), 0
                self._outdate({id_})
            if not decomposition.units[id_].label:
                answered_s = answered.of_unit(id_).time_s
                self._train_doubts[id_] = train_doubts(id_, firings, self._rhythms[id_], answered_s)

    def _follow_units(self, found: Decomposition, reshaped: set[int], edit: Edit) -> None:
        """Forget what an edit has outdated: the reshaped trains, and the weights near it."""
        edited_s = sorted(edit.removed.firings.time_s.tolist() + edit.added.firings.time_s.tolist())

        def is_edited(first_s: float, last_s: float) -> bool:
            after = bisect_right(edited_s, first_s - WEIGHED_S)
            return after < len(edited_s) and edited_s[after] < last_s + WEIGHED_S

        lost = [d for own in self._examined.values() for d in own.doubts if d.kind == "lost"]
        reshaped |= {d.unit for d in lost if reshaped or is_edited(*sorted(d.times_s))}
        stale = [d for d in self._weighed if reshaped or is_edited(d.times_s[0], d.times_s[-1])]
        for doubt in stale:
            del self._weighed[doubt]
            self._unpublished.add(doubt.unit)
        if not reshaped:
            return
        for id_ in reshaped:
            self._examined.pop(id_, None)
        self._unit_doubts = [d for d in self._unit_doubts if not reshaped & {d.unit, d.other}]
        self._outdate(reshaped)
        self._outdated &= found.units.keys()
        self.awaits_judging = True

    def _outdate(self, units: set[int]) -> None:
        self._outdated |= units
        self._mended = self._mended - units
        self._compared, self._outdatings = False, self._outdatings + 1

    def _follow_residual(self, new: Decomposition, old: Decomposition, edit: Edit) -> None:
        sides = edit.removed, edit.added
        times_s = np.concatenate([t.time_s for side in sides for t in (side.firings, side.marks)])
        edges_s = np.add.outer(times_s, [-MAX_TEMPLATE_HALF_S, MAX_TEMPLATE_HALF_S])
        blocks: list[int] = np.unique(self._block_at(edges_s)).tolist()
        if times_s.size and np.ptp(times_s) < LOCAL_S:
            for block in set(blocks) - self._unread:
                self._read(new, block)
            blocks = []
        if (new.settings, new.excluded_s) != (
            old.settings,
            old.excluded_s,
        ) or new.units.keys() != old.units.keys():
            blocks = list(range(self._blocks))
        else:
            for span_s in (
                *_template_spans_s(edit.removed, old),
                *_template_spans_s(edit.added, new),
            ):
                first, last = self._block_at(np.array(span_s)).tolist()
                blocks += range(first, last + 1)
        for block in blocks:
            self._unread.add(block)
            self._peaks.pop(block, None)
            self._shapes = None
            self._unpublished.add(ANY_UNIT)

    def _block_at(self, times_s: Times) -> Times:
        blocks = np.clip(times_s * self._signal.rate_hz / self._block, 0, self._blocks - 1)
        return np.asarray(blocks.astype(int))

    def _read(self, decomposition: Decomposition, block: int) -> None:
        start = block * self._block
        stop = min(start + self._block, self._signal.recording.samples)
        self._peaks[block] = residual_doubts(self._signal, decomposition, start, stop)
        self._unpublished.add(ANY_UNIT)

    def _all_peaks(self) -> list[Doubt]:
        return [peak for block in sorted(self._peaks) for peak in self._peaks[block]]

    def _publish(self, found: Decomposition) -> None:
        """Renew in `doubts` the whole trains, and the places of the units that have changed."""
        renewed, self._unpublished = self._unpublished, set()
        same = [d for d in self.doubts if d.unit not in renewed and (d.is_local or not d.unit)]
        doubts = [*self._unit_doubts, *(self._residual_doubts() if ANY_UNIT in renewed else ())]
        doubts += [d for id_ in renewed for d in self._train_doubts.get(id_, ())]
        doubts = [self._weighed.get(d, d) for d in doubts if d.severity >= LEAST_SEVERITY]
        doubts = [d for d in doubts if not d.weighed or d.severity >= LEAST_CHANCE]
        doubts = [d for d in doubts if not _is_settled(d, found)]
        self._mended &= found.units.keys()
        self._offer(sorted(same + doubts, key=_RANK))

    def _residual_doubts(self) -> list[Doubt]:
        """Return the clear peaks, with those of each recurring shape joined into one doubt."""
        peaks, doubts = {peak.time_s: peak for peak in self._all_peaks()}, []
        for shape_s in self._shapes or ():
            times_s = tuple(time_s for time_s in shape_s.tolist() if time_s in peaks)
            if len(times_s) >= LEAST_RECURRENCES:
                reason = f"An unexplained shape recurs {len(times_s)} times"
                severity = sum(peaks.pop(time_s).severity for time_s in times_s)
                doubts.append(Doubt("recurring", ANY_UNIT, times_s, severity, reason))
        return doubts + [peak for peak in peaks.values() if not peak.faint]

    def _offer(self, doubts: list[Doubt]) -> None:
        """Set `doubts`. Before the operator may stop, the mended trains are examined once more.

        One false firing can hide that two trains are pieces of one.
        """
        if self._mended and may_stop(doubts):
            self._outdate(self._mended)
        self.doubts = tuple(doubts)


def _has_remedy(doubt: Doubt, remedy: Remedy) -> bool:
    same_place = doubt.weighed and abs(doubt.place_s - remedy.time_s) < SAME_FIRING_S
    return same_place and doubt.action == remedy.action


def _is_settled(doubt: Doubt, found: Decomposition) -> bool:
    """Say whether a doubt touches an excluded stretch, or a unit's label has answered it."""
    if doubt.is_local:
        return bool(found.excluded_s) and overlaps(
            found.excluded_s, doubt.times_s[0] - EDGE_S, doubt.times_s[-1] + EDGE_S
        )
    return any(found.units[id_].flaw for id_ in (doubt.unit, doubt.other) if id_ in found.units)


def _is_template_update(edit: Edit) -> bool:
    """Say whether the only changes to units are template updates by a few new firings."""
    firings = edit.added.firings
    updated = set(firings[firings.updated_template].unit.tolist())
    return (
        len(firings) < REFIT_FIRINGS
        and edit.added.units.keys() == edit.removed.units.keys() == updated
    )


def _template_spans_s(
    fragment: Decomposition, whole: Decomposition
) -> Iterator[tuple[float, float]]:
    """Yield the time for which each of an edit's templates holds."""
    for id_, unit in fragment.units.items():
        starts_s = [template.from_s for template in whole.units[id_].templates]
        bounds_s = [0.0, *starts_s[1:], math.inf]
        for template in unit.templates:
            index = bisect_right(starts_s, template.from_s)
            yield bounds_s[index - 1], bounds_s[index]
