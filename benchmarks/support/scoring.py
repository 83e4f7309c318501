"""A decomposition against its record's reference."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from muapt.engine.analysis.accuracy.comparison import Comparison, Pair, compare
from muapt.engine.model import Firings, Flags, Times
from muapt.engine.readers.annotations.annotation import Annotation

GOOD_UNIT = 0.95
ARTEFACT_S = -0.002, 0.030  # around an artefact, which takes in a stimulus's M wave
ARTEFACT_SHARE = 0.6  # of a unit's firings; with more of them there, it is an artefact


@dataclass(frozen=True)
class RecordScore:
    reference: Annotation
    found: Firings

    @cached_property
    def comparison(self) -> Comparison:
        return compare(self.reference.firings, self.found)

    @property
    def accuracy(self) -> float:
        """Hits over hits, missed and false firings, pooled over the reference's scored units."""
        return self.comparison.agreement(ignoring=self.reference.unscored) or 0.0

    @property
    def scored_units(self) -> int:
        return len(self.reference.labels) - len(self.reference.unscored)

    @property
    def scored_pairs(self) -> list[Pair]:
        return [p for p in self.comparison.pairs if p.unit_a not in self.reference.unscored]

    @property
    def scored_firings(self) -> int:
        return int((~np.isin(self.reference.firings.unit, list(self.reference.unscored))).sum())

    @property
    def hits(self) -> int:
        return sum(pair.hits for pair in self.scored_pairs)

    @property
    def false_firings(self) -> int:
        """The number of false firings in the partners of scored units."""
        return sum(pair.extra for pair in self.scored_pairs)

    @property
    def good_units(self) -> int:
        return sum(pair.agreement >= GOOD_UNIT for pair in self.scored_pairs)

    @property
    def extra_units(self) -> int:
        return len(self.comparison.only_b)

    def artefact_units(self, artefacts_s: Times) -> int:
        """Return the number of units found that fire mostly with an artefact.

        A true unit's partner does not count: among a dimmer's spikes, every firing is near one.
        """
        count = 0
        for unit in self.comparison.only_b:
            times_s = self.found.of_unit(unit).time_s
            last, first = (np.searchsorted(artefacts_s, times_s - lag_s) for lag_s in ARTEFACT_S)
            count += bool(np.mean(last > first) > ARTEFACT_SHARE)
        return count

    @property
    def is_false(self) -> Flags:
        """For each firing found, whether the reference lacks it."""
        return self.comparison.partners < 0

    @property
    def is_scored(self) -> Flags:
        """For each firing found, whether its unit is the partner of a scored one."""
        return np.isin(self.found.unit, [pair.unit_b for pair in self.scored_pairs])
