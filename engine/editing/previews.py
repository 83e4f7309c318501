"""What a merger or a split would give, before anything changes."""

from dataclasses import dataclass

from ..identity.splitting import divisions, nats_apart
from ..identity.stored_units import unit_profiles, verdict_on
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
from .units import aligned_templates, existing_unit, fires_at, joint_train

LEAST_IN_PART = 2  # firings on each side of a split
COMPARED_S = 0.003  # on each side of a firing
LEAST_COMPARED = 15  # samples on each side: at a low rate, potentials last longer


@dataclass(frozen=True, eq=False)
class Preview:
    """Two units, and the single unit that they would merge into or be split from."""

    units: tuple[int, int]  # the first keeps its number
    waves: tuple[Samples, Samples]  # aligned, and of one length
    trains: tuple[Times, Times]
    joint_s: Times  # the train of the single unit
    gain_nats: float  # by which the edit makes the timing more regular
    nats: float  # the judge's log odds that the two are one unit

    @property
    def distance(self) -> float:
        """That of the two waves as they are aligned: 0 if equal, 2 if unrelated."""
        return max(shape_distance(*self.waves, reach=0)[0], 0.0)


@dataclass(frozen=True, eq=False)
class MergePreview(Preview):
    lag_s: float  # added to the second unit's firings


@dataclass(frozen=True, eq=False)
class SplitPreview(Preview):
    leaving: Flags  # the firings that go to the new unit
    separation: float  # of the two shapes, in standard deviations


def merge_previews(
    recording: Recording, decomposition: Decomposition, unit: int, progress: Progress = no_progress
) -> list[MergePreview]:
    """Return a merger with each other unit, the likeliest first."""
    others = [id_ for id_ in decomposition.units if id_ != existing_unit(decomposition, unit).id]
    if not others:
        raise MuaptError(f"There is no other unit to merge with unit {unit}.")
    own_s, found = decomposition.train(unit), []
    profiles = unit_profiles(decomposition, recording.rate_hz)
    for index, other in enumerate(others):
        progress(index / len(others), "comparing units")
        mine, theirs, lag_s = aligned_templates(recording, decomposition, unit, other)
        theirs_s = decomposition.train(other) + lag_s
        joint_s = joint_train(recording, decomposition, unit, other, lag_s).time_s
        gain = -nats_apart(joint_s, ~fires_at(own_s, joint_s))  # a shared firing counts once
        nats = verdict_on(profiles[unit], profiles[other]).nats
        found.append(
            MergePreview(
                (unit, other), (mine, theirs), (own_s, theirs_s), joint_s, gain, nats, lag_s
            )
        )
    return sorted(found, key=lambda merger: (-merger.nats, merger.distance))


def split_previews(
    recording: Recording, decomposition: Decomposition, unit: int, progress: Progress = no_progress
) -> list[SplitPreview]:
    """Return the ways to divide a unit, the likeliest first."""
    train_s = decomposition.train(existing_unit(decomposition, unit).id)
    if train_s.size < 2 * LEAST_IN_PART:
        raise MuaptError(f"Unit {unit} has too few firings to split. Reassign them one by one.")
    half = max(round(COMPARED_S * recording.rate_hz), LEAST_COMPARED)
    residuals = read_residuals(recording, decomposition, train_s, half, part_of(progress, 0, 0.5))
    potentials = residuals + templates_at(decomposition, unit, train_s, half)
    # The residuals are free of drift, while the potentials show a unit that took over midway.
    views = [each.reshape(train_s.size, -1) for each in (potentials, residuals)]
    found = divisions(train_s, views, LEAST_IN_PART, part_of(progress, 0.5, 1))
    if not found:
        raise MuaptError(f"Neither shape nor timing divides unit {unit}.")
    return [
        SplitPreview(
            (unit, decomposition.next_unit_id),
            (potentials[~each.leaving].mean(axis=0), potentials[each.leaving].mean(axis=0)),
            (train_s[~each.leaving], train_s[each.leaving]),
            train_s,
            each.gain_nats,
            each.verdict.nats,
            each.leaving,
            each.verdict.likeness.separation,
        )
        for each in found
    ]
