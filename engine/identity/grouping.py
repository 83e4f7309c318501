"""Gathering many trains into units: the surest pair is joined first, until none is in favour."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..matching.waveforms.distance import shape_distances
from ..model import Floats
from .same_unit import HOPELESS_NATS, ONE_CLOUD_NATS, Likeness, Profile, distance_nats, likeness
from .timing import Train, timings_nats

# Comparing two shapes where their trains meet is slow, so a rough distance first rules pairs out.
UNRELATED_DISTANCE = 1.4
TELLING_NATS = 3.0  # of timing, from which the shapes may have drifted apart
NEAREST_SHARES = (
    0.5,
    0.15,
)  # of the rough distance, that the true one is at least: without, and with
DRIFT_SHARE = 0.7  # of a shape's drift, which may lead toward another's
MOST_COMPARED = 6  # pairs of members, for two groups


@dataclass(frozen=True, eq=False)
class Group:
    """The profiles of one unit. The first is the leader, whose firings mark the unit's times."""

    lags_s: dict[int, float]  # by index of the profile: what to add to its firings
    train: Train

    @property
    def leader(self) -> int:
        return min(self.lags_s)


@dataclass(frozen=True)
class Join:
    """Two profiles that are of one unit, by their indices."""

    one: int
    other: int
    lag_s: float  # to add to the other's firings
    nats: float


class Grouping:
    """Every profile starts as a group of its own. Give the profiles that should lead first."""

    def __init__(self, profiles: Sequence[Profile]) -> None:
        self.profiles = profiles
        self.groups = [Group({i: 0.0}, profile.train) for i, profile in enumerate(profiles)]
        self._rough = _rough_distances(profiles)
        self._likenesses: dict[tuple[int, int], Likeness] = {}

    def likeness(self, one: int, other: int) -> Likeness:
        if (one, other) not in self._likenesses:
            self._likenesses[one, other] = likeness(self.profiles[one], self.profiles[other])
        return self._likenesses[one, other]

    def group_of(self, index: int) -> Group:
        return next(group for group in self.groups if index in group.lags_s)

    def join_all(
        self, may_join: Callable[[Group, Group], bool] = lambda *_: True, most_nats: float = np.inf
    ) -> None:
        """Make every join that is in favour and allowed. Timing gives at most `most_nats`."""
        offers: dict[tuple[Group, Group], Join] = {}

        def offer(pairs: Iterable[tuple[Group, Group]]) -> None:
            shorter: dict[Group, list[Group]] = defaultdict(list)
            for pair in pairs:
                if may_join(*pair):
                    few, many = sorted(pair, key=lambda group: len(group.train))
                    shorter[many].append(few)
            for many, others in shorter.items():
                timings = timings_nats(many.train, [other.train for other in others])
                for other, timing in zip(others, timings.tolist(), strict=True):
                    if join := self._best_join(many, other, min(timing, most_nats)):
                        offers[many, other] = join

        related = self._rough <= UNRELATED_DISTANCE
        members = np.zeros((len(self.groups), len(self.profiles)))
        for row, group in zip(members, self.groups, strict=True):
            row[[*group.lags_s]] = 1
        pairs = np.argwhere(np.triu(members @ (related | related.T) @ members.T, 1)).tolist()
        offer((self.groups[one], self.groups[other]) for one, other in pairs)
        while offers:
            pair, join = max(offers.items(), key=lambda each: each[1].nats)
            offers = {key: each for key, each in offers.items() if not set(key) & set(pair)}
            joined = self.join(join)
            offer((joined, other) for other in self.groups if other is not joined)

    def join(self, join: Join) -> Group:
        """Make one group of the two that hold these profiles, and return it."""
        one, other = self.group_of(join.one), self.group_of(join.other)
        shift_s = one.lags_s[join.one] + join.lag_s - other.lags_s[join.other]
        lags_s = one.lags_s | {index: lag_s + shift_s for index, lag_s in other.lags_s.items()}
        lags_s = {index: lags_s[index] - lags_s[min(lags_s)] for index in sorted(lags_s)}
        times_s = np.concatenate([self.profiles[i].times_s + lag_s for i, lag_s in lags_s.items()])
        joined = Group(lags_s, Train(np.sort(times_s)))
        self.groups = [*(group for group in self.groups if group not in (one, other)), joined]
        return joined

    def _best_join(self, one: Group, other: Group, timing: float) -> Join | None:
        """Whole trains give the timing, and the two members that are most alike give the shape."""
        pairs = [(min(i, j), max(i, j)) for i in one.lags_s for j in other.lags_s]
        pairs = sorted(pairs, key=self._rough.__getitem__)[:MOST_COMPARED]
        if (rough := self._rough[pairs[0]]) > UNRELATED_DISTANCE:
            return None
        least = rough * NEAREST_SHARES[timing > TELLING_NATS]
        if timing < HOPELESS_NATS or timing + distance_nats(least) + ONE_CLOUD_NATS <= 0:
            return None
        pair = max(pairs, key=lambda pair: self.likeness(*pair).nats)
        best = self.likeness(*pair)
        return Join(*pair, best.lag_s, timing + best.nats) if timing + best.nats > 0 else None


def _rough_distances(profiles: Sequence[Profile]) -> Floats:
    """Return the distances of all pairs of shapes, each taken in the middle of its train.

    They are less by what the shapes drift from there, as the trains may meet at their ends.
    """
    if not profiles:
        return np.zeros((0, 0))
    first, waves, last = (
        np.stack(
            [each.wave_at(each.times_s[int(share * (len(each.train) - 1))]) for each in profiles]
        )
        for share in (0, 0.5, 1)
    )
    energies, *drifts = (
        np.square(each).sum(axis=(1, 2)) + 1e-20 for each in (waves, first - waves, last - waves)
    )
    drift = DRIFT_SHARE * np.sqrt(np.maximum(*drifts) / energies)
    errors = np.array([each.error for each in profiles]) / energies
    distances = shape_distances(waves, waves, profiles[0].reach)[0] - np.add.outer(errors, errors)
    apart = np.sqrt(np.maximum(distances, 0)) - np.add.outer(drift, drift)
    return np.asarray(np.square(np.maximum(apart, 0)))
