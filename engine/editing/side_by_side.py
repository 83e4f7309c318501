"""Our decomposition compared with another's firings, and the edits that adopt their version."""

from dataclasses import dataclass, replace

import numpy as np

from ..analysis.accuracy.comparison import Comparison, Disagreement, compare
from ..matching.guided.detection import SAME_FIRING_S
from ..model import Decomposition, Firings, MarkKind, Marks, MuaptError, Progress, Recording
from ..readers.annotations.annotation import Annotation
from .firings import reject_firings
from .units import add_unit


@dataclass(frozen=True, eq=False)
class SideBySide:
    """A comparison whose side A is our decomposition, and side B the other."""

    name: str  # of the other
    ours: Decomposition
    other: Annotation
    comparison: Comparison
    passed: frozenset[tuple[int | None, int | None]] = frozenset()  # unlisted units, as (A, B)

    @classmethod
    def of(
        cls, recording: Recording, ours: Decomposition, name: str, other: Annotation
    ) -> "SideBySide":
        """Compare ours with those of the other's firings that lie inside the recording.

        The other's unscored units, which are too small to demand, are passed over if we lack them.
        """
        duration_s = recording.duration_s
        inside = other.firings.between(0, duration_s)
        if outside := len(other.firings) - len(inside):
            warning = f"{name} has {outside:,} firings outside the record, which are left out."
            if not len(inside):
                raise MuaptError(
                    f"{name} has no firing from 0 to {duration_s:g} s. "
                    "Check that it is of this recording, with times in seconds."
                )
            other = replace(other, firings=inside, warnings=(*other.warnings, warning))
        comparison = compare(ours.firings, inside)
        unscored = frozenset((None, unit) for unit in other.unscored & comparison.only_b.keys())
        return cls(name, ours, other, comparison)._with_passed(unscored)

    def renewed(self, recording: Recording, ours: Decomposition) -> "SideBySide":
        """Return the comparison for a later decomposition, with the same units passed over."""
        return SideBySide.of(recording, ours, self.name, self.other)._with_passed(self.passed)

    def passing_over(self, disagreement: Disagreement) -> "SideBySide":
        """Return the comparison without the firings of a unit that only one side has."""
        if self.brings_unit(disagreement):
            return self._with_passed(self.passed | {(None, disagreement.unit_b)})
        if disagreement.unit_a in self.comparison.only_a:
            return self._with_passed(self.passed | {(disagreement.unit_a, None)})
        raise MuaptError(
            "Both sides have this unit. Only one that a side lacks can be passed over."
        )

    def _with_passed(self, passed: frozenset[tuple[int | None, int | None]]) -> "SideBySide":
        passed = frozenset(
            (a, b) for a, b in passed if a in self.comparison.only_a or b in self.comparison.only_b
        )
        listed = tuple(
            each
            for each in self.comparison.disagreements
            if (each.unit_a, each.unit_b) not in passed and (None, each.unit_b) not in passed
        )
        comparison = replace(self.comparison, disagreements=listed)
        return replace(self, comparison=comparison, passed=passed)

    def partner(self, unit_b: int | None) -> tuple[int, float] | None:
        """Return our unit that is the same as one of the other's, and the other's lag."""
        pairs = self.comparison.pairs
        return next(((each.unit_a, each.lag_s) for each in pairs if each.unit_b == unit_b), None)

    def brings_unit(self, disagreement: Disagreement) -> bool:
        """Tell whether the other's version has a unit that we lack."""
        return disagreement.unit_b is not None and self.partner(disagreement.unit_b) is None

    def with_firing_of(self, disagreement: Disagreement) -> Decomposition:
        """Return ours with the other's version of one firing, of a unit that we have."""
        after = _reject_our_side(self.ours, [disagreement])
        partner = self.partner(disagreement.unit_b)
        if partner is None or disagreement.time_b_s is None:
            return after
        unit, time_s = partner[0], max(disagreement.time_b_s - partner[1], 0.0)
        span_s = time_s - SAME_FIRING_S, time_s + SAME_FIRING_S
        firings = after.firings.minus(after.firings.between(*span_s).of_unit(unit))
        near = after.marks.between(*span_s)
        overruled = near[(near.unit == unit) | (near.kind == MarkKind.SKIPPED)]
        return replace(
            after,
            firings=firings.plus(Firings.of(time_s, unit, by_operator=True)),
            marks=after.marks.minus(overruled).plus(Marks.of(time_s, MarkKind.ANSWERED)),
        )

    def with_unit_of(self, recording: Recording, unit_b: int, progress: Progress) -> Decomposition:
        """Return ours with a unit that only the other has, less our firings that dispute it."""
        listed = [each for each in self.comparison.disagreements if each.unit_b == unit_b]
        times_s = self.other.firings.of_unit(unit_b).time_s
        train = Firings.of(times_s, self.ours.next_unit_id, by_operator=True)
        return add_unit(recording, _reject_our_side(self.ours, listed), train, progress)


def _reject_our_side(ours: Decomposition, disagreements: list[Disagreement]) -> Decomposition:
    """Return ours without its firings in these disagreements."""
    disputed = {(each.time_s, each.unit_a) for each in disagreements}
    near = ours.firings[np.isin(ours.firings.time_s, [time_s for time_s, _ in disputed])]
    rows = zip(near.time_s.tolist(), near.unit.tolist(), strict=True)
    return reject_firings(ours, near[np.array([row in disputed for row in rows], bool)])
