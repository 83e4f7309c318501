"""What a run takes as given: earlier units to start from, and the operator's decisions."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...matching.search.blocks import REFRACTORY_S
from ...matching.search.kernels.correlation import STEPS
from ...matching.search.kernels.trains import FIXED
from ...matching.waveforms.interpolation import cut
from ...model import ANY_UNIT, Decomposition, Firings, Flags, Indices, MarkKind, Times
from ...trains.lags import near
from .source import rows_at
from .span import Span

BAN_S = 0.001  # on each side of a skip or a rejection
HELD_S = 1e-9  # a mark holds only the firing at its very time
EDGE_S = 0.02  # searched beyond a range, so that no superposition is cut in two
LEAST_SEARCHED_S = 4.0  # around a shorter range, which has too few firings to judge a train


@dataclass(frozen=True)
class Constraints:
    """A run may change the firings in `within_s` that no operator decided.

    It searches from `start_s` to `stop_s`, which is a little more.
    """

    given: Decomposition
    within_s: tuple[float, float]  # inside the record
    duration_s: float

    @property
    def start_s(self) -> float:
        first_s, last_s = self.within_s
        centred_s = min((first_s + last_s - LEAST_SEARCHED_S) / 2, first_s - EDGE_S)
        return max(min(centred_s, self.duration_s - LEAST_SEARCHED_S), 0.0)

    @property
    def stop_s(self) -> float:
        return min(max(self.start_s + LEAST_SEARCHED_S, self.within_s[1] + EDGE_S), self.duration_s)

    @cached_property
    def kept(self) -> Firings:
        return self.given.firings[self._is_kept(self.given.firings)]

    @cached_property
    def kept_units(self) -> set[int]:
        """The units that stay whatever the run finds."""
        units = self.given.units.values()
        owned = {unit.id for unit in units if unit.by_operator or unit.accepted or unit.name}
        marked = set(self.given.units).intersection(self.given.marks.unit.tolist())
        return owned | marked | set(self.kept.unit.tolist())

    @cached_property
    def arranged_units(self) -> set[int]:
        """The units whose trains the operator has merged, split or swapped."""
        firings = self.given.firings
        return set(firings.unit[near(firings.time_s, self._held_s, HELD_S)].tolist())

    @cached_property
    def _accepted(self) -> list[int]:
        return [unit.id for unit in self.given.units.values() if unit.accepted]

    @cached_property
    def _held_s(self) -> Times:
        """The firings whose unit the operator has decided, as by a merger, a split or a swap."""
        marks = self.given.marks.of_unit(ANY_UNIT)
        return marks[marks.kind == MarkKind.REJECTED].time_s

    def _is_kept(self, firings: Firings) -> Flags:
        outside = (firings.time_s < self.within_s[0]) | (firings.time_s >= self.within_s[1])
        decided = firings.by_operator | near(firings.time_s, self._held_s, HELD_S)
        return decided | np.isin(firings.unit, self._accepted) | outside

    def admitted(self, new: Firings, present: Firings) -> Firings:
        """Return the new firings that go against no decision, and repeat none that is present.

        The search obeys `bans`, but a merger of sources can still move a firing into one.
        """
        marks = self.given.marks
        skipped_s = marks.time_s[marks.kind == MarkKind.SKIPPED]
        refused = self._is_kept(new) | near(new.time_s, skipped_s, BAN_S)
        rejected = marks[marks.kind == MarkKind.REJECTED]
        for id_ in np.unique(new.unit).tolist():
            own = new.unit == id_
            refused[own] |= near(new.time_s[own], rejected.of_unit(id_).time_s, BAN_S)
            refused[own] |= near(new.time_s[own], present.of_unit(id_).time_s, REFRACTORY_S / 2)
            refused[own] |= self._in_kept_gap(id_, new.time_s[own])
        return new[~refused]

    def _in_kept_gap(self, unit: int, times_s: Times) -> Flags:
        """Tell which times lie in an interval of the unit that the operator has called right."""
        marks, train_s = self.given.marks.of_unit(unit), self.given.train(unit)
        kept = np.searchsorted(train_s, marks.time_s[marks.kind == MarkKind.ANSWERED])
        inside = np.isin(np.searchsorted(train_s, times_s), kept)
        return inside & ~near(times_s, train_s, BAN_S)

    def bans(self, start: int, stop: int, rate_hz: float) -> Indices:
        """Return rows of first and last grid point, and a unit's id or -1 for all."""
        marks = self.given.marks.between(start / rate_hz, stop / rate_hz)
        marks = marks[marks.kind != MarkKind.ANSWERED]
        points = np.add.outer(marks.time_s, [-BAN_S, BAN_S]) * rate_hz * STEPS
        units = np.where(marks.kind == MarkKind.SKIPPED, -1, marks.unit)
        whole = np.array([(start * STEPS, stop * STEPS, id_) for id_ in self._accepted])
        rows = np.concatenate([np.column_stack([points, units]), whole.reshape(-1, 3)])
        return rows.round().astype(np.int64)

    def enter(self, span: Span, start: int, stop: int) -> None:
        """Add the given firings from start to stop to a span's sources."""
        segment = span.segment
        firings = self.given.firings.between(start / segment.rate_hz, stop / segment.rate_hz)
        for id_ in np.unique(firings.unit).tolist():
            own = firings.of_unit(id_)
            times = own.time_s * segment.rate_hz
            rows = rows_at(times)
            rows[:, FIXED] = self._is_kept(own)
            if id_ in span.sources:
                source = span.sources[id_]
                span.remove(source)
                rows = np.concatenate([source.rows[source.times < start], rows])
            else:
                waveforms = cut(span.residual, times - segment.origin, span.half)
                source = span.seed(times, waveforms, np.arange(len(span.residual)))
            given = id_ in self.kept_units
            span.add(replace(source, id=id_, rows=rows, age=2, given=given, anchored=True))
