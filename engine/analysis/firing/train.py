"""One train's intervals, their histogram, and its smoothed rate."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...model import Flags, Indices, Stretches, Times
from ...model.stretches import spanning

PAUSE_S = 1.0  # no unit that is recruited stays silent for longer
NEIGHBOURS = 4  # on each side of an interval: few enough to follow a ramp
SHORT, LONG = 0.5, 1.6  # of the usual interval: an extra firing, or a missed one, gives these


@dataclass(frozen=True, eq=False)
class Train:
    time_s: Times
    excluded_s: Stretches = field(default=(), kw_only=True)

    @cached_property
    def intervals_s(self) -> Times:
        """The intervals, of which each ends at the firing in `time_s[1:]`."""
        return np.diff(self.time_s)

    @cached_property
    def counted(self) -> Flags:
        """Which intervals span no excluded stretch. The others enter no measure."""
        return ~spanning(self.excluded_s, self.time_s)

    @cached_property
    def active(self) -> Flags:
        """Which intervals are counted, and are no pauses."""
        return self.counted & (self.intervals_s <= PAUSE_S)

    @cached_property
    def median_s(self) -> float | None:
        counted_s = self.intervals_s[self.counted]
        return (float(np.median(counted_s)) or None) if counted_s.size else None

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
        """Which intervals are under `SHORT` or over `LONG` times the usual one."""
        odd = (self.intervals_s < SHORT * self.usual_s) | (self.intervals_s > LONG * self.usual_s)
        return odd & self.counted

    @cached_property
    def mean_and_sd_s(self) -> tuple[float, float] | None:
        """The mean and SD of the intervals without outliers, since one pause would swamp both."""
        regular_s = self.intervals_s[self.counted & ~self.outliers]
        return (
            (float(regular_s.mean()), float(regular_s.std(ddof=1))) if regular_s.size > 1 else None
        )

    @cached_property
    def active_intervals_s(self) -> Times:
        """The intervals that are no pauses."""
        return self.intervals_s[(self.intervals_s > 0) & self.active]

    @cached_property
    def active_spans_s(self) -> list[tuple[float, float]]:
        """The first and last firing of each run between pauses."""
        runs = np.split(self.time_s, np.flatnonzero(~self.active) + 1)
        return [(float(run[0]), float(run[-1])) for run in runs if run.size > 1]

    def nearest(self, time_s: float) -> int | None:
        """Return the index of the firing that is nearest to a time."""
        return int(np.abs(self.time_s - time_s).argmin()) if self.time_s.size else None

    def rate_hz(self, at_s: Times, window_s: float) -> Times:
        """Return the train of impulses, smoothed by a Hann window of unit area and that width.

        The window is (1 + cos(2πt/W)) / W, so running sums of the firings' phases give the exact
        value at any time, in work that does not grow with the width.
        """
        first, last = np.searchsorted(self.time_s, (at_s - window_s / 2, at_s + window_s / 2))
        turn = 2j * np.pi / window_s
        sums = np.concatenate([[0], np.cumsum(np.exp(-turn * self.time_s))])
        cosines = (np.exp(turn * at_s) * (sums[last] - sums[first])).real
        return np.asarray(np.maximum(last - first + cosines, 0) / window_s)

    def bins_of(self, bin_s: float) -> Indices:
        """Return the histogram's bin of each interval."""
        return np.floor(self.intervals_s / bin_s + 1e-9).astype(np.intp)

    def histogram(self, bin_s: float, bins: int) -> tuple[int, ...]:
        """Return the intervals' counts in equal bins from 0 s. The last holds all longer ones."""
        own = self.bins_of(bin_s)[self.counted].clip(max=bins - 1)
        return tuple(np.bincount(own, minlength=bins).tolist())
