"""Making whole trains of the sources: first within each epoch, and then across the changes."""

from dataclasses import dataclass, replace

import numpy as np

from ...conditioning.whitening import WhitenedSignal
from ...identity.artefacts import clocked_kind
from ...identity.grouping import Group, Grouping, Join
from ...identity.linking import link
from ...identity.same_unit import Profile
from ...matching.search.blocks import REFRACTORY_S
from ...matching.search.kernels.sweep import FIXED, MARGIN_NATS
from ...model import Samples
from .revision import by_rank
from .run_state import RunState
from .source import Source, set_times, times_of
from .unit_selection import is_train


@dataclass(frozen=True, eq=False)
class Joined:
    trains: list[Source]  # each with its leader's id, and the shape of its largest member
    new_sites: list[int]  # the changes across which nothing was joined


def join_sources(run: RunState, signal: WhitenedSignal) -> Joined:
    sources = by_rank(_whole_sources(run))
    profiles = [_profile(run, source, signal) for source in sources]
    grouping, epochs = Grouping(profiles), run.epochs
    epochs_of = [
        {e for e, steps in enumerate(epochs) if any(source.id in run.steps[s] for s in steps)}
        for source in sources
    ]

    clocked = [clocked_kind(profile.times_s) for profile in profiles]

    def epochs_in(group: Group) -> set[int]:
        return set().union(*(epochs_of[index] for index in group.lags_s))

    def is_free(one: Group, other: Group) -> bool:
        if clocked[min(one.lags_s)] != clocked[min(other.lags_s)]:
            return False  # a unit's firings may well lie in the gaps of an artefact's
        return not (sources[min(one.lags_s)].given and sources[min(other.lags_s)].given)

    grouping.join_all(lambda a, b: is_free(a, b) and bool(epochs_in(a) & epochs_in(b)))
    new_sites, rate_hz = [], signal.rate_hz
    bounds_s = np.array([run.edges[0], *run.changes, run.edges[-1]]) / rate_hz
    for early, change in enumerate(run.changes):
        groups = [g for g in grouping.groups if is_train(_train(sources, g, signal), rate_hz)]
        before, after = (
            [group for group in groups if epochs_in(group) & {early, early + 1} == {side}]
            for side in (early, early + 1)
        )
        trains = (
            [
                g.train.times_s[slice(*np.searchsorted(g.train.times_s, bounds_s[side : side + 2]))]
                for g in each
            ]
            for side, each in enumerate((before, after), early)
        )
        links = link(signal.recording, next(trains), next(trains), change / rate_hz)
        if links is None and not any({early, early + 1} <= each for each in epochs_of):
            new_sites.append(change)
        for each in links or ():
            one, other = before[each.before], after[each.after]
            if is_free(one, other):
                grouping.join(Join(min(one.lags_s), min(other.lags_s), each.lag_s, each.nats))

    def site_of(group: Group) -> int:
        return sum(change in new_sites for change in run.changes[: min(epochs_in(group))])

    if run.changes:  # a unit may be silent at a change, where all trains stop and start alike
        grouping.join_all(lambda a, b: is_free(a, b) and site_of(a) == site_of(b), 0)
    return Joined([_train(sources, group, signal) for group in grouping.groups], new_sites)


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
    best = np.lexsort((-rows[:, MARGIN_NATS], -rows[:, FIXED], place))[
        np.diff(place, prepend=0) > 0
    ]
    largest = max(members, key=len)
    return replace(
        members[0], rows=rows[best], members=owners[best], shape=largest.shape, level=largest.level
    )
