"""What a merger or a split would give, before anything changes."""

from dataclasses import dataclass

import numpy as np

from ..identity.splitting import divisions, nats_apart
from ..matching.guided.detection import SAME_FIRING_S
from ..matching.waveforms.interpolation import centred, cut
from ..matching.waveforms.residual import read_residual
from ..model import (
    Decomposition,
    Flags,
    MuaptError,
    Progress,
    Recording,
    Samples,
    Times,
    no_progress,
)
from .units import aligned_templates, existing, joint_train

TIMING_WEIGHT = 0.5  # the distance of shapes that timing can make up for, at a nat for each firing
LEAST_IN_PART = 2
COMPARED_S = 0.003  # on each side of a firing
LEAST_COMPARED = 15  # samples on each side: at a low rate, potentials last longer
PIECE_S = 4.0  # of signal in memory


@dataclass(frozen=True, eq=False)
class Preview:
    """Two units, and the one that they would become or that they are now."""

    units: tuple[int, int]  # the first keeps its number
    waves: tuple[Samples, Samples]  # aligned, and of one length
    trains: tuple[Times, Times]
    joint_s: Times
    gain_nats: float  # by which the edit makes the timing more regular

    @property
    def distance(self) -> float:
        """The squared distance of the waves over their mean energy: 0 is equal, 2 unrelated."""
        one, two = self.waves
        return float(2 * np.square(one - two).sum() / (np.square(self.waves).sum() + 1e-20))


@dataclass(frozen=True, eq=False)
class MergePreview(Preview):
    lag_s: float


@dataclass(frozen=True, eq=False)
class SplitPreview(Preview):
    leaving: Flags
    separation: float  # of the two shapes, in standard deviations


def merge_previews(
    recording: Recording, decomposition: Decomposition, unit: int, progress: Progress = no_progress
) -> list[MergePreview]:
    """Return a merger with each other unit, the likeliest first."""
    others = [id_ for id_ in decomposition.units if id_ != existing(decomposition, unit).id]
    if not others:
        raise MuaptError(f"There is no other unit to merge with unit {unit}.")
    own_s, found = decomposition.train(unit), []
    for index, other in enumerate(others):
        progress(index / len(others), "comparing units")
        mine, theirs, lag_s = aligned_templates(recording, decomposition, unit, other)
        theirs_s = decomposition.train(other) + lag_s
        joint_s = joint_train(recording, decomposition, unit, other, lag_s).time_s
        first, last = np.searchsorted(own_s, [joint_s - SAME_FIRING_S, joint_s + SAME_FIRING_S])
        gain = -nats_apart(joint_s, first == last)  # a firing that both have counts once
        found.append(
            MergePreview((unit, other), (mine, theirs), (own_s, theirs_s), joint_s, gain, lag_s)
        )
    return sorted(found, key=_unlikeliness)


def _unlikeliness(merger: MergePreview) -> float:
    fewer = max(min(train.size for train in merger.trains), 1)
    timing = float(np.clip(merger.gain_nats / fewer, -1, 1))
    return merger.distance - TIMING_WEIGHT * timing


def split_previews(
    recording: Recording, decomposition: Decomposition, unit: int, progress: Progress = no_progress
) -> list[SplitPreview]:
    """Return the ways to divide a unit, the likeliest first."""
    train_s = decomposition.train(existing(decomposition, unit).id)
    if train_s.size < 2 * LEAST_IN_PART:
        raise MuaptError(f"Unit {unit} has too few firings to split. Reassign them one by one.")
    left, templates = _potentials(recording, decomposition, unit, progress)
    whole = left + templates
    # What the templates leave is free of drift; the whole shows a unit that took over midway.
    views = [each.reshape(train_s.size, -1) for each in (whole, left)]
    found = divisions(train_s, views, LEAST_IN_PART, lambda done, s: progress((1 + done) / 2, s))
    if not found:
        raise MuaptError(f"Neither shape nor timing divides unit {unit}.")
    return [
        SplitPreview(
            (unit, decomposition.next_unit_id),
            (whole[~each.leaving].mean(axis=0), whole[each.leaving].mean(axis=0)),
            (train_s[~each.leaving], train_s[each.leaving]),
            train_s,
            each.gain_nats,
            each.leaving,
            each.separation,
        )
        for each in found
    ]


def _potentials(
    recording: Recording, decomposition: Decomposition, unit: int, progress: Progress
) -> tuple[Samples, Samples]:
    """Return the residual and the template at each firing, by (firing, channel, sample)."""
    train_s, rate_hz = decomposition.train(unit), recording.rate_hz
    half, left = max(round(COMPARED_S * rate_hz), LEAST_COMPARED), []
    for piece_s in np.split(train_s, 1 + np.flatnonzero(np.diff(train_s // PIECE_S))):
        progress(piece_s[0] / recording.duration_s / 2, "reading potentials")
        start, stop = int(piece_s[0] * rate_hz) - 2 * half, int(piece_s[-1] * rate_hz) + 2 * half
        residual = read_residual(recording, decomposition, start, stop)
        left.append(cut(residual, piece_s * rate_hz - start, half))
    at = decomposition.units[unit].template_at
    return np.concatenate(left), np.stack([centred(at(t).wave, half) for t in train_s.tolist()])
