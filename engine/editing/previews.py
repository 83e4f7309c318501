"""What an edit of whole trains would give, before anything changes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..identity.jumps import sides_at
from ..identity.pairs import relations
from ..identity.same_unit import HOPELESS_NATS
from ..identity.splitting import divisions, nats_apart, parts_verdict
from ..identity.stored_units import unit_profiles, verdict_on
from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.cutting import read_residuals, templates_at
from ..matching.waveforms.distance import shape_distance
from ..model import (
    Decomposition,
    Flags,
    MuaptError,
    Progress,
    Recording,
    Samples,
    Times,
    no_progress,
    part_of,
)
from ..trains.intervals import fit_rhythm
from . import stretches
from .averaging import repaired
from .following import Found, followed, with_found
from .merging import aligned_waves, joint_train, merge_units, merging_lag_s, nearest_templates
from .stretches import Range, firings_in, lag_onto_s, shape_of
from .units import delete_unit, existing_unit, fires_at, split_unit

LEAST_IN_PART = 2  # firings on each side of a split
COMPARED_S = 0.003  # on each side of a firing
LEAST_COMPARED = 15  # samples on each side: at a low rate, potentials last longer
CONFLICT_SHARE = 0.5  # of the shorter usual interval, within which one unit does not fire twice
MOST_READ = 200  # potentials, which give the shapes of a split at given times


class NothingFoundError(MuaptError):
    """The signal offers no such edit."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Preview:
    """An edit with its evidence: the shapes to compare, and the trains as they are and would be."""

    action: str  # in words, which also label it in the history
    units: tuple[int, ...]  # the first is the one that the edit is about
    waves: Mapping[str, Samples]  # by a short name; aligned, and of one length
    before: Mapping[int, Times]
    after: Mapping[int, Times]
    apply: Callable[[Progress], Decomposition] = field(repr=False)
    at_s: tuple[float, ...] = ()  # where the change begins and ends, if not with the trains
    conflicts_s: Times = field(default_factory=lambda: np.zeros(0))  # would fire twice too soon
    lag_s: float = 0.0  # added to the firings that change their unit
    leaving: Flags | None = None  # of a split: the firings that go to the new unit
    separation: float | None = None  # of a split's two shapes, in standard deviations
    nats: float = 0.0  # of a merger or split: the judge's log odds of one unit

    @property
    def distance(self) -> float:
        """That of the first two waves as they are aligned: 0 if equal, 2 if unrelated."""
        one, other, *_ = [*self.waves.values()] * 2
        return max(shape_distance(one, other, reach=0)[0], 0.0)

    @property
    def gain_nats(self) -> float:
        """By how much the edit makes the timing more regular."""
        return _timing_nats(self.after) - _timing_nats(self.before)

    @property
    def shared(self) -> int:
        """The number of firings that two units both have, and that become one."""
        return sum(map(len, self.before.values())) - sum(map(len, self.after.values()))


def merge_preview(
    recording: Recording, found: Decomposition, unit: int, other: int, lag_s: float | None = None
) -> Preview:
    lag_s = merging_lag_s(recording, found, unit, other) if lag_s is None else lag_s
    mine, theirs = (template.wave for template in nearest_templates(found, unit, other))
    waves = aligned_waves(mine, theirs, lag_s * recording.rate_hz)
    own_s, other_s = found.train(unit), found.train(other)

    def apply(progress: Progress) -> Decomposition:
        progress(0, "merging")
        return merge_units(recording, found, unit, other, lag_s)

    return Preview(
        action=f"merge unit {other} into {unit}",
        units=(unit, other),
        waves=dict(zip((str(unit), str(other)), waves, strict=True)),
        before={unit: own_s, other: other_s},
        after={unit: joint_train(recording, found, unit, other, lag_s)[0].time_s},
        apply=apply,
        conflicts_s=_conflicts_s(own_s, other_s + lag_s),
        lag_s=lag_s,
    )


def merge_previews(
    recording: Recording, found: Decomposition, unit: int, progress: Progress = no_progress
) -> list[Preview]:
    """Return a merger with each other unit, the likeliest first.

    Hopeless ones go by shape, since their odds say only how long the two fired side by side.
    """
    others = _others(found, unit, "merge with")
    profiles = unit_profiles(found, recording.rate_hz)
    related, previews = relations(repaired(recording), found), []
    for index, other in enumerate(others):
        progress(index / len(others), "comparing units")
        if relation := related.get((unit, other)):
            nats, lag_s = relation.nats, relation.lag_s
        elif relation := related.get((other, unit)):
            nats, lag_s = relation.nats, relation.lag_s and -relation.lag_s
        else:
            nats, lag_s = verdict_on(profiles[unit], profiles[other]).nats, None
        previews.append(replace(merge_preview(recording, found, unit, other, lag_s), nats=nats))
    return sorted(previews, key=lambda each: (-max(each.nats, HOPELESS_NATS), each.distance))


def split_previews(
    recording: Recording, found: Decomposition, unit: int, progress: Progress = no_progress
) -> list[Preview]:
    """Return the ways to divide a unit by shape and timing, the likeliest first."""
    train_s = found.train(existing_unit(found, unit).id)
    if train_s.size < 2 * LEAST_IN_PART:
        raise MuaptError(f"Unit {unit} has too few firings to split. Reassign them one by one.")
    half, reading = _compared_half(recording), part_of(progress, 0, 0.5)
    residuals = read_residuals(repaired(recording), found, train_s, half, reading)
    potentials = residuals + templates_at(found, unit, train_s, half)
    # The residuals are free of drift, while the potentials show a unit that took over midway.
    views = [each.reshape(train_s.size, -1) for each in (potentials, residuals)]
    ways = divisions(train_s, views, LEAST_IN_PART, part_of(progress, 0.5, 1))
    if not ways:
        raise NothingFoundError(f"Neither shape nor timing divides unit {unit}.")
    return [
        replace(
            _split_preview(recording, found, unit, each.leaving, potentials, each.leaving),
            nats=each.verdict.nats,
            separation=each.verdict.likeness.separation,
        )
        for each in ways
    ]


def split_off_preview(
    recording: Recording, found: Decomposition, unit: int, range_s: Range
) -> Preview:
    """Return the split that makes a new unit of the firings in a range."""
    train_s = found.train(unit)
    leaving = np.isin(train_s, firings_in(found, unit, range_s).time_s)
    if leaving.all():
        raise MuaptError(f"That stretch holds every firing of unit {unit}. Mark a part of it.")
    parts = (np.flatnonzero(side) for side in (leaving, ~leaving))
    read = np.sort(np.concatenate([part[:: 1 + 2 * part.size // MOST_READ] for part in parts]))
    half = _compared_half(recording)
    waves = read_residuals(repaired(recording), found, train_s[read], half)
    waves += templates_at(found, unit, train_s[read], half)
    flat, energy = waves.reshape(read.size, -1), float(np.square(waves.mean(axis=0)).sum()) + 1e-20
    preview = _split_preview(recording, found, unit, leaving, waves, leaving[read])
    return replace(
        preview,
        action=f"split unit {preview.units[1]} from {unit} {_in_words(recording, range_s)}",
        at_s=_inner(recording, range_s),
        separation=parts_verdict(train_s[read], flat, energy, leaving[read]).likeness.separation,
    )


def delete_preview(
    recording: Recording, found: Decomposition, unit: int, range_s: Range | None = None
) -> Preview:
    """Return the deletion of a unit, or of its firings in a range."""
    train_s, owner = found.train(unit), existing_unit(found, unit)
    wave = owner.template_at(train_s[train_s.size // 2] if train_s.size else 0).wave
    whole = Preview(
        action=f"delete unit {unit}",
        units=(unit,),
        waves={str(unit): wave},
        before={unit: train_s},
        after={},
        apply=lambda _: delete_unit(found, unit),
    )
    if range_s is None or len(gone := firings_in(found, unit, range_s)) == train_s.size:
        return whole
    waves = aligned_waves(wave, shape_of(recording, found, gone), 0)
    return replace(
        whole,
        action=f"delete the firings of unit {unit} {_in_words(recording, range_s)}",
        waves=dict(zip((str(unit), "marked"), waves, strict=True)),
        after={unit: np.setdiff1d(train_s, gone.time_s)},
        apply=lambda _: stretches.delete_stretch(found, unit, range_s),
        at_s=range_s,
    )


def reassign_previews(
    recording: Recording, found: Decomposition, unit: int, range_s: Range
) -> list[Preview]:
    """Return the giving of a unit's firings in a range to each other unit, the likeliest first."""
    moved, previews = firings_in(found, unit, range_s), []
    wave, own_s = shape_of(recording, found, moved), found.train(unit)
    for other in _others(found, unit, "take firings from"):
        theirs, other_s = found.units[other].template_at(moved.time_s[0]).wave, found.train(other)
        lag_s = lag_onto_s(wave, theirs, recording.rate_hz)
        new_s = moved.time_s + lag_s
        waves = aligned_waves(theirs, wave, lag_s * recording.rate_hz)
        previews.append(
            Preview(
                action=f"give unit {other} the firings of {unit} {_in_words(recording, range_s)}",
                units=(unit, other),
                waves=dict(zip((str(other), "marked"), waves, strict=True)),
                before={unit: own_s, other: other_s},
                after={
                    unit: np.setdiff1d(own_s, moved.time_s),
                    other: np.union1d(other_s, new_s[~fires_at(other_s, new_s)]),
                },
                apply=partial(stretches.reassign_stretch, recording, found, moved, other, lag_s),
                at_s=range_s,
                conflicts_s=_conflicts_s(other_s, new_s),
                lag_s=lag_s,
            )
        )
    return sorted(previews, key=lambda each: each.distance + each.conflicts_s.size / len(moved))


def swap_preview(
    recording: Recording, found: Decomposition, units: tuple[int, int], range_s: Range
) -> Preview:
    """Return the exchange of two units' firings in a range."""
    edge_s, inner = (range_s[0], 1) if range_s[0] > 0 else (range_s[1], 0)
    sides = [sides_at(repaired(recording), found, unit, edge_s) for unit in units]
    shapes = [[each.wave_at(0) if each else None for each in (s.before, s.after)] for s in sides]
    waves, lags_s = {}, [0.0, 0.0]
    lacking = [shapes[a][1 - inner] is None or shapes[1 - a][inner] is None for a in (0, 1)]
    for keeper, giver in ((1, 0), (0, 1)) if lacking[0] else ((0, 1), (1, 0)):  # a whole pair first
        kept, taken = shapes[keeper][1 - inner], shapes[giver][inner]
        if kept is not None and taken is not None:
            lags_s[giver] = lag_onto_s(taken, kept, recording.rate_hz)
            taken = aligned_waves(kept, taken, lags_s[giver] * recording.rate_hz)[1]
        for index, side, wave in ((keeper, 1 - inner, kept), (giver, inner, taken)):
            if wave is not None:
                waves[f"{units[index]} {('before', 'after')[side]}"] = wave
    if all(lacking):  # or a unit would be compared with itself
        mine, theirs = (found.units[unit].template_at(edge_s).wave for unit in units)
        lag = lag_onto_s(theirs, mine, recording.rate_hz) * recording.rate_hz
        waves = dict(zip(map(str, units), aligned_waves(mine, theirs, lag), strict=True))
    trains = [found.train(unit) for unit in units]
    inside = [(each >= range_s[0]) & (each < range_s[1]) for each in trains]
    if not any(each.any() for each in inside):
        raise MuaptError(f"Neither unit fires {_in_words(recording, range_s)}. Move back first.")
    after = [
        np.union1d(trains[a][~inside[a]], trains[b][inside[b]] + lags_s[b])
        for a, b in ((0, 1), (1, 0))
    ]
    return Preview(
        action=f"swap units {units[0]} and {units[1]} {_in_words(recording, range_s)}",
        units=units,
        waves=waves,
        before=dict(zip(units, trains, strict=True)),
        after=dict(zip(units, after, strict=True)),
        apply=partial(
            stretches.swap_units, recording, found, units, range_s, (lags_s[0], lags_s[1])
        ),
        at_s=_inner(recording, range_s),
    )


def swap_previews(
    recording: Recording, found: Decomposition, unit: int, range_s: Range
) -> list[Preview]:
    """Return a swap with each other unit that changes anything, the likeliest first."""
    inside = set(found.firings.between(*range_s).unit.tolist())
    others = [other for other in _others(found, unit, "swap with") if {unit, other} & inside]
    if not others:
        raise MuaptError(f"No unit fires {_in_words(recording, range_s)}. Move back first.")
    previews = [swap_preview(recording, found, (unit, other), range_s) for other in others]
    return sorted(previews, key=lambda each: each.distance)


def recovery_preview(
    signal: ScanSignal,
    found: Decomposition,
    unit: int,
    time_s: float,
    progress: Progress = no_progress,
) -> Preview:
    """Return the following of a unit from both ends into the silence that holds a time."""
    train_s, recording = found.train(existing_unit(found, unit).id), signal.recording
    at, whole = int(np.searchsorted(train_s, time_s, "right")), ScanSignal(repaired(recording))
    first_s, last_s = np.array([0, *train_s, recording.duration_s])[at : at + 2].tolist()

    def follow(edge_s: float, far_s: float) -> Iterator[Found]:
        for each in followed(whole, found, unit, edge_s, far_s):
            progress((each.time_s - edge_s) / (far_s - edge_s), f"following unit {unit}")
            yield each

    onward = list(follow(first_s, last_s)) if at else []
    if onward:  # the way back must end where this did
        first_s = onward[-1].time_s + (onward[-1].time_s - first_s) / len(onward) / 2
    new = onward + (list(follow(last_s, first_s)) if at < train_s.size else [])
    if not new:
        raise NothingFoundError(f"No potential of unit {unit} goes on here. Try a rerun.")
    new_s = np.sort([each.time_s for each in new])
    own = found.units[unit].template_at(first_s if onward else last_s).wave
    waves = aligned_waves(own, np.median([each.wave for each in onward or new], axis=0), 0)
    before, after = {unit: train_s}, {unit: np.union1d(train_s, new_s)}
    for each in new:
        for other in each.displaced.unit.tolist():
            left_s = after.get(other, before.setdefault(other, found.train(other)))
            after[other] = np.setdiff1d(left_s, each.displaced.time_s)
    return Preview(
        action=f"add {new_s.size} firing{'s' * (new_s.size > 1)} to unit {unit}",
        units=(unit,),
        waves=dict(zip((str(unit), "found"), waves, strict=True)),
        before=before,
        after=after,
        apply=partial(with_found, recording, found, unit, new),
        at_s=(float(new_s[0]), float(new_s[-1])),
    )


def _split_preview(
    recording: Recording, found: Decomposition, unit: int, leaving: Flags, waves: Samples, go: Flags
) -> Preview:
    """`waves` are potentials of the unit, and `go` flags those that leave."""
    train_s, new = found.train(unit), found.next_unit_id
    return Preview(
        action=f"split unit {new} from {unit}",
        units=(unit, new),
        waves={str(unit): waves[~go].mean(axis=0), str(new): waves[go].mean(axis=0)},
        before={unit: train_s},
        after={unit: train_s[~leaving], new: train_s[leaving]},
        apply=partial(split_unit, recording, found, unit, leaving),
        leaving=leaving,
    )


def _timing_nats(trains: Mapping[int, Times]) -> float:
    """Return the evidence of rhythm in some trains, less the price of telling two apart."""
    if len(trains) != 2:
        return sum(fit_rhythm(train_s).evidence for train_s in trains.values())
    one_s, other_s = trains.values()
    joint_s = np.union1d(one_s, other_s[~fires_at(one_s, other_s)])  # a shared firing counts once
    return nats_apart(joint_s, np.isin(joint_s, one_s)) + fit_rhythm(joint_s).evidence


def _conflicts_s(own_s: Times, new_s: Times) -> Times:
    """Return the new firings that lie too near one of the train's own, yet are not the same."""
    usual_s = [np.median(np.diff(each)) for each in (own_s, new_s) if each.size > 1]
    joint_s = np.union1d(own_s, new_s := new_s[~fires_at(own_s, new_s)])
    usual_s += [np.quantile(np.diff(joint_s), 0.75)] if joint_s.size > 1 else []
    reach_s = CONFLICT_SHARE * min(usual_s, default=0)
    first, last = np.searchsorted(own_s, [new_s - reach_s, new_s + reach_s])
    return np.asarray(new_s[first < last])


def _others(found: Decomposition, unit: int, purpose: str) -> list[int]:
    others = [id_ for id_ in found.units if id_ != existing_unit(found, unit).id]
    if not others:
        raise MuaptError(f"There is no other unit to {purpose} unit {unit}.")
    return others


def _compared_half(recording: Recording) -> int:
    return max(round(COMPARED_S * recording.rate_hz), LEAST_COMPARED)


def _inner(recording: Recording, range_s: Range) -> tuple[float, ...]:
    return tuple(each_s for each_s in range_s if 0 < each_s < recording.duration_s)


def _in_words(recording: Recording, range_s: Range) -> str:
    end = "on" if range_s[1] >= recording.duration_s else f"to {range_s[1]:.2f} s"
    return f"from {range_s[0]:.2f}{' s' * (end == 'on')} {end}"
