"""Tables of events in time order: firings, the operator's marks, and a run's findings."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Flags, Indices, Samples, Times

ANY_UNIT = 0


class Timeline:
    """Immutable rows, sorted by time and then by their other columns, with no row twice."""

    _ROW: ClassVar[np.dtype[np.void]]

    def __init__(self, rows: NDArray[np.void] | None = None) -> None:
        """Take rows that are already in order. Subclasses build from columns with `of`."""
        self._rows = np.empty(0, self._ROW) if rows is None else rows
        self._rows.flags.writeable = False
        self.time_s: Times = np.ascontiguousarray(self._rows["time_s"])
        self.time_s.flags.writeable = False

    @classmethod
    def _from_columns(cls, *columns: ArrayLike) -> Self:
        arrays = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns))
        rows = np.empty(arrays[0].size, cls._ROW)
        for name, array in zip(cls._ROW.names or (), arrays, strict=True):
            rows[name] = array
        return cls(_in_order(rows))

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._rows.tobytes() == other._rows.tobytes()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self)} rows)"

    def __getitem__(self, which: slice | Flags | Indices) -> Self:
        """Select by a slice, a mask, or rising indices."""
        return type(self)(_opaque(self._rows)[which].view(self._ROW))

    def between(self, start_s: float, stop_s: float) -> Self:
        first, last = np.searchsorted(self.time_s, (start_s, stop_s))
        return self[first:last]

    def plus(self, other: Self) -> Self:
        if not len(other):
            return self
        first, last = self._span_of(other)
        return self._spliced(first, last, _in_order(_joined(self._rows[first:last], other._rows)))

    def minus(self, other: Self) -> Self:
        if not len(other):
            return self
        first, last = self._span_of(other)
        return self._spliced(first, last, _without(self._rows[first:last], other._rows))

    def _changes_to(self, other: Self) -> tuple[Self, Self]:
        """Return the rows to remove and to add. A local change costs one pass over the bytes."""
        cls = type(self)
        if other is self:
            return cls(), cls()
        mine, theirs = self._rows, other._rows
        head = _common_head(mine, theirs, 1)
        mine, theirs = mine[head:], theirs[head:]
        tail = _common_head(mine, theirs, -1)
        mine, theirs = mine[: len(mine) - tail], theirs[: len(theirs) - tail]
        return cls(_without(mine, theirs)), cls(_without(theirs, mine))

    def _span_of(self, other: Self) -> tuple[int, int]:
        first = np.searchsorted(self.time_s, other.time_s[0])
        return int(first), int(np.searchsorted(self.time_s, other.time_s[-1], "right"))

    def _spliced(self, first: int, last: int, middle: NDArray[np.void]) -> Self:
        return type(self)(_joined(self._rows[:first], middle, self._rows[last:]))


class UnitTimeline(Timeline):
    """Rows that each name a unit."""

    @property
    def unit(self) -> Indices:
        return self._rows["unit"]

    def of_unit(self, unit: int) -> Self:
        return self[self.unit == unit]

    def renumbered(self, numbers: Mapping[int, int]) -> Self:
        """Return the rows with each of these units' numbers replaced."""
        rows = self._rows.copy()
        for old, new in numbers.items():
            rows["unit"][self.unit == old] = new
        return type(self)(_in_order(rows))

    def times_by_unit(self) -> dict[int, Times]:
        """Return the times of each unit that has a row, in rising order of unit."""
        return {unit: self.of_unit(unit).time_s for unit in np.unique(self.unit).tolist()}


class Firings(UnitTimeline):
    """Each row is a time between samples, a unit, a confidence, and who decided it."""

    _ROW = np.dtype(
        [
            ("time_s", "<f8"),
            ("unit", "<i4"),
            ("confidence", "<f4"),
            ("by_operator", "?"),
            ("updated_template", "?"),
        ]
    )

    @classmethod
    def of(
        cls,
        time_s: ArrayLike,
        unit: ArrayLike,
        confidence: ArrayLike = 1.0,
        by_operator: ArrayLike = False,
        updated_template: ArrayLike = False,
    ) -> Self:
        """Build from columns in any order of time. A scalar stands for a whole column."""
        return cls._from_columns(time_s, unit, confidence, by_operator, updated_template)

    @property
    def confidence(self) -> Samples:
        """The probability that the firing is right."""
        return self._rows["confidence"]

    @property
    def by_operator(self) -> Flags:
        return self._rows["by_operator"]

    @property
    def updated_template(self) -> Flags:
        return self._rows["updated_template"]


class MarkKind(IntEnum):
    """Sessions store these numbers, so none may change."""

    SKIPPED = 1  # the waveform here belongs to no unit
    REJECTED = 2  # this unit does not fire here; with ANY_UNIT, no new unit is made of this
    ANSWERED = 3  # the operator has looked here, so it is not asked again


class Marks(UnitTimeline):
    """Decisions of the operator that are not firings."""

    _ROW = np.dtype([("time_s", "<f8"), ("kind", "u1"), ("unit", "<i4")])

    @classmethod
    def of(cls, time_s: ArrayLike, kind: ArrayLike, unit: ArrayLike = ANY_UNIT) -> Self:
        return cls._from_columns(time_s, kind, unit)

    @property
    def kind(self) -> NDArray[np.uint8]:
        return self._rows["kind"]


class FindingKind(IntEnum):
    """Sessions store these numbers, so none may change."""

    CHANGE = 1  # the shapes changed suddenly, and the units were followed across
    NEW_SITE = 2  # the needle reached another site, so nothing was joined
    STIMULUS = 3  # this and the next three are artefacts
    MOVEMENT = 4
    RADIO = 5
    MAINS = 6
    CLIPPED = 7
    WRAPPED = 8  # the wrap-around was undone
    UNEXPLAINED = 9  # a stretch with potentials that no unit explains


class Findings(Timeline):
    """What an automatic run concluded about the signal, each at an instant or over a stretch."""

    _ROW = np.dtype([("time_s", "<f8"), ("stop_s", "<f8"), ("kind", "u1"), ("count", "<i4")])

    @classmethod
    def of(
        cls, time_s: ArrayLike, stop_s: ArrayLike, kind: ArrayLike, count: ArrayLike = 0
    ) -> Self:
        """Build from columns in any order of time. For an instant, `stop_s` equals `time_s`."""
        return cls._from_columns(time_s, stop_s, kind, count)

    @property
    def stop_s(self) -> Times:
        return self._rows["stop_s"]

    @property
    def kind(self) -> NDArray[np.uint8]:
        return self._rows["kind"]

    @property
    def count(self) -> Indices:
        """The number of events, or for UNEXPLAINED of potentials. It is 0 if none was counted."""
        return self._rows["count"]

    def of_kind(self, kind: FindingKind) -> Self:
        return self[self.kind == kind]

    def overlapping(self, start_s: float, stop_s: float) -> Self:
        """Return those that reach into a range. `between` looks only at where each begins."""
        return self[(self.time_s < stop_s) & (self.stop_s >= start_s)]


def _opaque(rows: NDArray[np.void]) -> NDArray[Any]:
    """View rows as plain bytes, which numpy copies and compares far faster than fields."""
    return rows.view(f"V{rows.dtype.itemsize}")


def _joined(*parts: NDArray[np.void]) -> NDArray[np.void]:
    return np.concatenate([_opaque(part) for part in parts]).view(parts[0].dtype)


def _in_order(rows: NDArray[np.void]) -> NDArray[np.void]:
    order = np.lexsort([rows[name] for name in reversed(rows.dtype.names or ())])
    ordered = _opaque(rows)[order]
    fresh = np.ones(len(rows), bool)
    fresh[1:] = ordered[1:] != ordered[:-1]
    result: NDArray[np.void] = ordered[fresh].view(rows.dtype)
    return result


def _without(rows: NDArray[np.void], others: NDArray[np.void]) -> NDArray[np.void]:
    keep = ~np.isin(rows["time_s"], others["time_s"])
    keep[~keep] = ~np.isin(_opaque(rows)[~keep], _opaque(others))
    result: NDArray[np.void] = _opaque(rows)[keep].view(rows.dtype)
    return result


def _common_head(a: NDArray[np.void], b: NDArray[np.void], step: int) -> int:
    """Count the rows that are equal from the start (step 1) or from the end (step -1)."""
    count = min(len(a), len(b))
    if not count:
        return 0
    a, b = (a[:count], b[:count]) if step == 1 else (a[-count:], b[-count:])
    differs = (a.view(np.uint8) != b.view(np.uint8))[::step]
    first = int(differs.argmax())
    return first // a.dtype.itemsize if differs[first] else count
