"""A unit's potentials as points, beside those of a second unit, for the operator to divide."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..analysis.muap.potentials import evenly_chosen
from ..identity.same_unit import HOPELESS_NATS
from ..identity.splitting import SPLIT_NATS, parts_verdict
from ..matching.waveforms.cutting import read_residuals, templates_at
from ..matching.waveforms.distance import shape_distance
from ..matching.waveforms.interpolation import centred
from ..matching.waveforms.residual import MAX_TEMPLATE_HALF_S
from ..model import (
    Decomposition,
    Edit,
    Flags,
    Floats,
    Progress,
    Recording,
    Samples,
    Times,
    no_progress,
    part_of,
)
from ..trains.lags import MAX_LAG_S
from .previews import COMPARED_S, LEAST_COMPARED, merge_previews

MOST_CHANNELS = 4  # the unit's strongest; the others add mostly noise
MOST_LEARNED = 200  # potentials, which give the components
OUTLIER = 2.0  # times the median deviation, to which a greater one is cut in learning them
READ_AT_ONCE = 200  # potentials, on all channels, which bounds the memory


@dataclass(frozen=True, eq=False)
class Potentials:
    """Those of one unit, with all other units subtracted."""

    unit: int
    times_s: Times
    waves: Samples  # by (firing, channel, sample)
    shift: int  # the samples by which they were cut later, to align with another unit's


@dataclass(frozen=True, eq=False)
class Points:
    """Its arrays hold the first unit's potentials in time order, and then any partner's."""

    basis: Decomposition
    channels: tuple[int, ...]  # the strongest first
    groups: tuple[Potentials, ...]

    @property
    def units(self) -> tuple[int, ...]:
        return tuple(group.unit for group in self.groups)

    @cached_property
    def alone(self) -> "Points":
        """The first unit's points, with components of their own."""
        return replace(self, groups=self.groups[:1])

    @cached_property
    def times_s(self) -> Times:
        return np.concatenate([group.times_s for group in self.groups])

    @cached_property
    def amplitudes_mv(self) -> Floats:
        """From peak to peak, on the first unit's strongest channel."""
        return np.concatenate([np.ptp(g.waves[:, 0], axis=1) for g in self.groups], dtype=float)

    @cached_property
    def components_mv(self) -> Floats:
        """The scores on the first two principal components, by (potential, component)."""
        flat = self._flat - np.median(self._flat, axis=0)
        some = flat[evenly_chosen(np.arange(len(flat), dtype=float), MOST_LEARNED).astype(int)]
        size = np.linalg.norm(some, axis=1, keepdims=True) + 1e-20
        some = some * np.minimum(OUTLIER * np.median(size) / size, 1)
        axes = np.zeros((2, flat.shape[1]))
        axes[: len(some)] = np.linalg.svd(some - some.mean(axis=0), full_matrices=False)[2][:2]
        axes[axes @ self._flat.mean(axis=0) < 0] *= -1  # so that an edit does not mirror the plot
        return np.asarray(flat @ axes.T)

    @cached_property
    def oddest_first(self) -> list[int]:
        """The first unit's potentials, by falling distance from their median."""
        own = self.alone._flat
        distances = np.linalg.norm(own - np.median(own, axis=0), axis=1)
        return [int(index) for index in np.argsort(-distances, kind="stable")]

    def judged(self, side: Flags) -> tuple[float, bool]:
        """Return by how many SD two parts differ in shape, and whether they are two units."""
        energy = float(np.square(self._flat.mean(axis=0)).sum()) + 1e-20
        verdict = parts_verdict(self.times_s, self._flat, energy, side)
        return verdict.likeness.separation, verdict.nats < SPLIT_NATS

    @cached_property
    def _flat(self) -> Samples:
        return np.concatenate([group.waves for group in self.groups]).reshape(self.times_s.size, -1)


def likely_partners(
    recording: Recording, decomposition: Decomposition, unit: int, progress: Progress = no_progress
) -> tuple[int, ...]:
    """Return the other units that have firings, the likeliest to be one with this unit first.

    Those that are surely other units go by their likeness, so that an array's neighbours lead.
    """
    firing = decomposition.firings.times_by_unit().keys()
    if unit not in firing or len(firing) < 2:
        return ()
    mergers = merge_previews(recording, decomposition, unit, progress)
    mergers.sort(key=lambda merger: (-max(merger.nats, HOPELESS_NATS), merger.distance))
    return tuple(merger.units[1] for merger in mergers if merger.units[1] in firing)


def read_points(
    recording: Recording,
    decomposition: Decomposition,
    units: tuple[int, ...],
    earlier: Points | None = None,
    progress: Progress = no_progress,
) -> Points:
    """Return the points of a unit and any partner. What still holds of `earlier` is not read."""
    half = max(round(COMPARED_S * recording.rate_hz), LEAST_COMPARED)
    reach = round(MAX_LAG_S * recording.rate_hz)
    trains = [decomposition.train(unit) for unit in units]
    shapes = [
        centred(decomposition.units[unit].template_at(float(np.median(own_s))).wave, half + reach)
        for unit, own_s in zip(units, trains, strict=True)
    ]
    strongest = np.argsort(-np.abs(shapes[0]).max(axis=1), kind="stable")[:MOST_CHANNELS]
    points = Points(decomposition, tuple(strongest.tolist()), ())
    for index, (unit, times_s, shape) in enumerate(zip(units, trains, shapes, strict=True)):
        shift = round(shape_distance(shapes[0], shape, reach)[1]) if index else 0
        waves = np.zeros((times_s.size, strongest.size, 2 * half + 1), np.float32)
        group = Potentials(unit, times_s, waves, shift)
        unread = np.flatnonzero(~_copied(group, points, earlier))
        part, wide = (
            part_of(progress, index / len(units), (index + 1) / len(units)),
            half + abs(shift),
        )
        for first in range(0, unread.size, READ_AT_ONCE):
            part(first / unread.size, "reading potentials")
            which = unread[first : first + READ_AT_ONCE]
            read = read_residuals(recording, decomposition, times_s[which], wide)
            read += templates_at(decomposition, unit, times_s[which], wide)
            waves[which] = read[:, strongest, wide + shift - half : wide + shift + half + 1]
        points = replace(points, groups=(*points.groups, group))
    return points


def best_threshold(values: Floats) -> tuple[float, float]:
    """Return the value that best parts two clusters, and the share of the variance between them."""
    rising = np.sort(values - values.mean())
    below = np.arange(1, rising.size)
    between = np.cumsum(rising)[:-1] ** 2 / (below * (rising.size - below))
    at = int(between.argmax())
    threshold = float(values.mean() + rising[at : at + 2].mean())
    return threshold, float(between[at] / (rising.var() + 1e-20))


def _copied(group: Potentials, points: Points, earlier: Points | None) -> Flags:
    """Fill in the waves that no edit has touched since `earlier`, and flag them."""
    known = np.zeros(group.times_s.size, bool)
    olds = earlier.groups if earlier and earlier.channels == points.channels else ()
    old = next(
        (each for each in olds if (each.unit, each.shift) == (group.unit, group.shift)), None
    )
    if not (earlier and old) or earlier.basis.settings.band != points.basis.settings.band:
        return known
    edit = Edit.between(earlier.basis, points.basis)
    if any(unit.templates for side in (edit.added, edit.removed) for unit in side.units.values()):
        return known
    changed_s = edit.added.firings.plus(edit.removed.firings).time_s
    reach_s = MAX_TEMPLATE_HALF_S + COMPARED_S + MAX_LAG_S
    first, last = np.searchsorted(changed_s, (group.times_s - reach_s, group.times_s + reach_s))
    known = np.asarray(first == last)
    group.waves[known] = old.waves[np.searchsorted(old.times_s, group.times_s[known])]
    return known
