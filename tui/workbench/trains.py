"""Each unit's intervals, as the displays mark them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...engine.model import Decomposition, Flags, Times

NEIGHBOURS = 4  # on each side of an interval: few enough to follow a ramp
SHORT, LONG = 0.5, 1.6  # of the usual interval: an extra firing, or a missed one, gives these


@dataclass(frozen=True, eq=False)
class Train:
    time_s: Times

    @cached_property
    def intervals_s(self) -> Times:
        """Each ends at the firing `time_s[1:]`."""
        return np.diff(self.time_s)

    @cached_property
    def median_s(self) -> float | None:
        return (float(np.median(self.intervals_s)) or None) if self.intervals_s.size else None

    @cached_property
    def usual_s(self) -> Times:
        """The median of the intervals around each."""
        if not self.intervals_s.size:
            return self.intervals_s
        padded = np.pad(self.intervals_s, NEIGHBOURS, mode="reflect")
        windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1)
        return np.sort(windows, axis=1)[:, NEIGHBOURS]

    @cached_property
    def outliers(self) -> Flags:
        return (self.intervals_s < SHORT * self.usual_s) | (self.intervals_s > LONG * self.usual_s)


def trains_of(decomposition: Decomposition) -> dict[int, Train]:
    return {unit: Train(decomposition.train(unit)) for unit in decomposition.units}
