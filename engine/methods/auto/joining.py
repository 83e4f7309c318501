"""Making whole trains of the sources: first within each epoch, and then across the changes."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...conditioning.whitening import WhitenedSignal
from ...identity.artefacts import clocked_kind
from ...identity.grouping import Group, Grouping, Join
from ...identity.linking import link
from ...identity.same_unit import Profile
from ...matching.search.blocks import REFRACTORY_S
from ...matching.search.kernels.trains import FIXED, MARGIN_NATS
from ...model import Samples, Times
from ...trains.intervals import is_regular
from .revision import by_rank
from .run_state import RunState
from .source import Source, set_times, times_of
from .unit_selection import is_train


@dataclass(frozen=True, eq=False)
class Joined:
    trains: list[Source]  # each with its leader's id, and the shape of its largest member
    stirred_up: set[int]  # the ids of those that are only a moving needle's scraps
    new_sites: list[int]  # the changes across which nothing was joined


def join_sources(run: RunState, signal: WhitenedSignal) -> Joined:
    joiner = _Joiner(run, signal)
    joiner.within_epochs()
    pairs = pairwise(joiner.calm_epochs())
    new_sites = [run.changes[late - 1] for early, late in pairs if not joiner.across(early, late)]
    if run.changes:
        joiner.within_sites(new_sites)
        joiner.within_epochs()  # the longer trains may show more
    trains = [joiner.train(group) for group in joiner.grouping.groups]
    return Joined(trains, joiner.stirred_up, new_sites)


class _Joiner:
    """The sources of a run, and the groups that they have been joined into so far."""

    def __init__(self, run: RunState, signal: WhitenedSignal) -> None:
        self._run, self._signal = run, signal
        self._sources = by_rank(_whole_sources(run))
        self.grouping = Grouping([_profile(run, source, signal) for source in self._sources])
        self._clocked = [clocked_kind(profile.times_s) for profile in self.grouping.profiles]
        self.stirred_up = {
            source.id
            for source in self._sources
            if run.is_moving(float(np.median(source.times)))
            and not (source.given or is_regular(source.times / signal.rate_hz))
        }
        ids = [{id_ for step in steps for id_ in run.steps[step]} for steps in run.epochs]
        self._epochs = [{e for e, own in enumerate(ids) if s.id in own} for s in self._sources]

    def within_epochs(self) -> None:
        self.grouping.join_all(
            lambda a, b: self._may_join(a, b) and bool(self._epochs_of(a) & self._epochs_of(b))
        )

    def calm_epochs(self) -> list[int]:
        """Return the epochs, but for those that hold only what a moving needle stirred up."""
        sources = [(self._epochs[i], s.id in self.stirred_up) for i, s in enumerate(self._sources)]
        epochs = range(len(self._run.epochs))
        kinds = [{stirred for own, stirred in sources if epoch in own} for epoch in epochs]
        return [epoch for epoch in epochs if kinds[epoch] != {True}]

    def across(self, early: int, late: int) -> bool:
        """Link the units of an epoch with those of a later one. Return False at a new site."""
        rate_hz, both = self._signal.rate_hz, {early, late}
        (before, before_s), (after, after_s) = (self._side(each, both) for each in sorted(both))
        links = link(self._signal.recording, before_s, after_s, self._run.changes[early] / rate_hz)
        for each in links or ():
            one, other = before[each.before], after[each.after]
            if self._may_join(one, other):
                self.grouping.join(Join(one.leader, other.leader, each.lag_s, each.nats))
        return links is not None or any(both <= epochs for epochs in self._epochs)

    def within_sites(self, new_sites: list[int]) -> None:
        """Join units that were silent at a change. Timing can only forbid, as all stop there."""

        def site(group: Group) -> int:
            return sum(
                each in new_sites for each in self._run.changes[: min(self._epochs_of(group))]
            )

        self.grouping.join_all(lambda a, b: self._may_join(a, b) and site(a) == site(b), 0)

    def train(self, group: Group) -> Source:
        return _train(self._sources, group, self._signal)

    def _side(self, epoch: int, both: set[int]) -> tuple[list[Group], list[Times]]:
        """Return the trains that only this one of two epochs has, and their firings in it."""
        rate_hz, steps = self._signal.rate_hz, self._run.epochs[epoch]
        bounds_s = self._run.edges[steps.start] / rate_hz, self._run.edges[steps.stop] / rate_hz
        groups = [
            group
            for group in self.grouping.groups
            if self._epochs_of(group) & both == {epoch} and is_train(self.train(group), rate_hz)
        ]
        trains = [group.train.times_s for group in groups]
        return groups, [train[slice(*np.searchsorted(train, bounds_s))] for train in trains]

    def _epochs_of(self, group: Group) -> set[int]:
        return set().union(*(self._epochs[index] for index in group.lags_s))

    def _may_join(self, one: Group, other: Group) -> bool:
        if self._clocked[one.leader] != self._clocked[other.leader]:
            return False  # a unit's firings may well lie in the gaps of an artefact's
        if any(self._sources[group.leader].id in self.stirred_up for group in (one, other)):
            return False  # of a moving needle's many scraps, some match any unit
        return not (self._sources[one.leader].given and self._sources[other.leader].given)


def _whole_sources(run: RunState) -> list[Source]:
    """Return each source with all its firings, and its shape where it fired most."""
    fullest: dict[int, Source] = {}
    for step in run.steps:
        for id_, source in step.items():
            fullest[id_] = max(fullest.get(id_, source), source, key=len)
    return [replace(source, rows=run.rows(id_)) for id_, source in fullest.items()]


def _profile(run: RunState, source: Source, signal: WhitenedSignal) -> Profile:
    """Return its profile, with the shape at each time from the nearest step in which it fired."""
    fired = [i for i, step in enumerate(run.steps) if len(step.get(source.id, ()))]

    def wave_at(time_s: float) -> Samples:
        time = time_s * signal.rate_hz
        nearest = min(fired, key=lambda i: max(run.edges[i] - time, time - run.edges[i + 1]))
        return run.steps[nearest][source.id].shape.at(time)

    return replace(source.profile(signal.rate_hz, signal.share), wave_at=wave_at)


def _train(sources: list[Source], group: Group, signal: WhitenedSignal) -> Source:
    """Return a group as one source. Of two firings that coincide, the surer one stays."""
    members = [sources[index] for index in group.lags_s]
    if len(members) == 1:
        return members[0]
    rows = np.concatenate([member.rows for member in members])
    lags = np.repeat(list(group.lags_s.values()), [*map(len, members)]) * signal.rate_hz
    set_times(rows, times_of(rows) + lags)
    order = np.argsort(times_of(rows), kind="stable")
    rows, owners = rows[order], np.repeat(np.arange(len(members)), [*map(len, members)])[order]
    place = np.cumsum(np.diff(times_of(rows), prepend=-np.inf) > REFRACTORY_S * signal.rate_hz)
    by_merit = np.lexsort((-rows[:, MARGIN_NATS], -rows[:, FIXED], place))
    best = by_merit[np.diff(place, prepend=0) > 0]
    largest = max(members, key=len)
    return replace(
        members[0], rows=rows[best], members=owners[best], shape=largest.shape, level=largest.level
    )
