"""A source: a shape that recurs, with its firings. The regular ones are reported as units."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...identity.same_unit import Profile
from ...matching.search.kernels.bank import SHIFT_SD
from ...matching.search.kernels.correlation import STEPS
from ...matching.search.kernels.trains import COLUMNS, GRID, MARGIN_NATS, MIX, SHAPE_NATS, TRIED
from ...matching.search.shape import Shape
from ...model import Flags, Indices, Samples, Times


def rows_at(times: Times) -> Times:
    """Return the rows of firings at fractional samples, of which nothing else is known."""
    rows = np.zeros((len(times), COLUMNS))
    set_times(rows, times)
    return rows


def set_times(rows: Times, times: Times) -> None:
    rows[:, GRID] = np.round(times * STEPS)
    rows[:, MIX] = (times - rows[:, GRID] / STEPS) / SHIFT_SD


def times_of(rows: Times) -> Times:
    return np.asarray(rows[:, GRID] / STEPS + rows[:, MIX] * SHIFT_SD)


@dataclass(frozen=True, eq=False)
class Source:
    id: int
    shape: Shape
    rows: Times = field(default_factory=lambda: np.zeros((0, COLUMNS)))
    level: float = 1.0  # of the noise at its firings
    members: Indices | None = None  # if it joins several sources: which gave each firing
    age: int = 0  # the searches that it has been through
    splits: int = 0  # that were tried on it and its ancestors
    given: bool = False  # it is the operator's, so it stays
    proven: bool = False  # it has fired regularly, so it stays through a silence
    anchored: bool = False  # it has firings elsewhere, so its middle must stay where it is

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def times(self) -> Times:
        """Its firings, in fractional samples."""
        return times_of(self.rows)

    def only(self, which: Flags) -> "Source":
        return replace(self, rows=self.rows[which])

    def potentials(self, channels: Indices) -> Samples:
        """Return each firing as it was fitted on some channels, by (firing, channel, sample)."""
        shape = self.shape.on(channels)
        mix = self.rows[:, MIX + 1 : MIX + 1 + len(shape.modes)].astype(np.float32)
        potentials = shape.at(self.times)
        potentials += np.tensordot(mix, shape.modes, 1)
        return potentials

    def unsettled(self) -> "Source":
        """Return it with margins so small that the next search chooses each firing anew."""
        rows = self.rows.copy()
        rows[:, [MARGIN_NATS, SHAPE_NATS, TRIED]] = 1
        return replace(self, rows=rows)

    def profile(self, rate_hz: float, share: float) -> Profile:
        """Return what the judge of identity needs. `share` is that of `Segment`."""
        shape, (first, last) = self.shape, self.shape.support
        noise = self.level * share * shape.channels.size * (last - first)
        error = (noise + float(np.square(shape.modes).sum())) / max(len(self), 1)
        return Profile(
            self.times / rate_hz,
            lambda time_s: shape.at(time_s * rate_hz),
            rate_hz,
            shape.modes,
            self.level,
            error,
        )

    def later(self, samples: int) -> "Source":
        """Return it with its firing times that much later in the same potentials."""
        rows = self.rows.copy()
        rows[:, GRID] += samples * STEPS
        return replace(self, shape=self.shape.earlier(samples), rows=rows)
