"""What each edit of a whole unit does to a decomposition."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..matching.guided.detection import SAME_FIRING_S
from ..matching.waveforms.interpolation import centred
from ..matching.waveforms.placement import best_centres, laid
from ..matching.waveforms.templates import average_templates
from ..model import (
    ANY_UNIT,
    Decomposition,
    Firings,
    Flags,
    MarkKind,
    Marks,
    MuaptError,
    Progress,
    Recording,
    Samples,
    Template,
    Times,
    Unit,
    no_progress,
)
from ..trains.lags import MAX_LAG_S, repeating_lag_s

LONGEST_NAME = 40  # characters


def existing(decomposition: Decomposition, unit: int) -> Unit:
    if unit not in decomposition.units:
        raise MuaptError(f"There is no unit {unit}. Choose another.")
    return decomposition.units[unit]


def name_unit(before: Decomposition, unit: int, name: str) -> Decomposition:
    """An empty name removes the one it has."""
    name = " ".join(name.split())
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise MuaptError(f"A name has at most {LONGEST_NAME} printable characters. Give another.")
    return before.with_unit(replace(existing(before, unit), name=name))


def accept_unit(before: Decomposition, unit: int, accepted: bool = True) -> Decomposition:
    return before.with_unit(replace(existing(before, unit), accepted=accepted))


def delete_unit(before: Decomposition, unit: int) -> Decomposition:
    """Its potentials return to the residual, marked so that no rerun makes a unit of them."""
    after = before.without_unit(existing(before, unit).id)
    return replace(after, marks=after.marks.plus(_no_new_unit(before.train(unit))))


def reaverage_unit(
    recording: Recording, before: Decomposition, unit: int, progress: Progress = no_progress
) -> Decomposition:
    if not before.train(existing(before, unit).id).size:
        raise MuaptError(f"Unit {unit} has no firing to average. Give it one, or delete it.")
    return average_templates(recording, before, [unit], progress)


def merge_units(
    recording: Recording,
    before: Decomposition,
    keeper: int,
    other: int,
    progress: Progress = no_progress,
) -> Decomposition:
    """Give the keeper the other's firings, less the lag between their templates."""
    kept, gone = existing(before, keeper), existing(before, other)
    if keeper == other:
        raise MuaptError(f"Unit {keeper} cannot be merged with itself. Choose another.")
    lag_s = aligned_templates(recording, before, keeper, other)[2]
    joint = joint_train(recording, before, keeper, other, lag_s)
    theirs = before.marks.of_unit(other)
    own = before.marks.of_unit(keeper).plus(Marks.of(theirs.time_s + lag_s, theirs.kind, keeper))
    first, last = np.searchsorted(
        joint.time_s, [own.time_s - SAME_FIRING_S, own.time_s + SAME_FIRING_S]
    )
    rest = before.without_unit(other).without_unit(keeper)
    accepted = kept.accepted and gone.accepted
    after = replace(
        rest.with_unit(
            replace(kept, name=kept.name or gone.name, accepted=accepted, by_operator=True)
        ),
        firings=rest.firings.plus(joint),
        marks=rest.marks.plus(own[first == last]).plus(_no_new_unit(joint.time_s)),
    )
    return average_templates(recording, after, [keeper], progress)


def split_unit(
    recording: Recording,
    before: Decomposition,
    unit: int,
    leaving: Flags,
    progress: Progress = no_progress,
) -> Decomposition:
    """Make unit `before.next_unit_id` of the firings flagged, as by `previews.split_previews`."""
    old = replace(existing(before, unit), accepted=False, by_operator=True)
    own, new = before.firings.of_unit(unit), before.next_unit_id
    if leaving.shape != own.time_s.shape or leaving.all() or not leaving.any():
        raise MuaptError(f"This division does not part the firings of unit {unit}. Split again.")
    rejected = before.marks.of_unit(unit)
    after = replace(
        before.with_unit(old).with_unit(replace(old, id=new, name="")),
        firings=before.firings.minus(own[leaving]).plus(_handed(own[leaving], new)),
        marks=before.marks.plus(Marks.of(rejected.time_s, rejected.kind, new)),
    )
    return average_templates(recording, after, [unit, new], progress)


def aligned_templates(
    recording: Recording, decomposition: Decomposition, keeper: int, other: int
) -> tuple[Samples, Samples, float]:
    """Return two templates, laid on each other, and the lag to add to the other's firings.

    They are taken where the trains are nearest in time, since shapes drift. Where one train
    repeats the other, its template holds only what the other leaves, and the firings give the lag.
    """
    trains = [train for id_ in (keeper, other) if (train := decomposition.train(id_)).size]
    first_s, last_s = (
        max((t[0] for t in trains), default=0),
        min((t[-1] for t in trains), default=0),
    )
    pair = [decomposition.units[id_].template_at((first_s + last_s) / 2) for id_ in (keeper, other)]
    mine, theirs = (template.wave for template in pair)
    reach = round(MAX_LAG_S * recording.rate_hz)
    half = max(mine.shape[1], theirs.shape[1]) // 2 + reach
    mine = centred(mine, half)
    lag_s = repeating_lag_s(decomposition.train(other), decomposition.train(keeper))
    if lag_s is None:
        back_s = repeating_lag_s(decomposition.train(keeper), decomposition.train(other))
        lag_s = None if back_s is None else -back_s
    if lag_s is None:
        lag_s = _fitted_lag(pair[0], pair[1], half, reach) / recording.rate_hz
    centre = np.array([half - lag_s * recording.rate_hz])
    return mine, laid(theirs, centre, 2 * half + 1)[0], lag_s


@lru_cache(maxsize=256)  # the review compares the same pairs again and again
def _fitted_lag(mine: Template, theirs: Template, half: int, reach: int) -> float:
    return float(half - best_centres(centred(mine.wave, half), [theirs.wave], [half], reach)[0])


def joint_train(
    recording: Recording, decomposition: Decomposition, keeper: int, other: int, lag_s: float
) -> Firings:
    """Of firings that coincide, the operator's stays, or else the surer one."""
    theirs = decomposition.firings.of_unit(other)
    times_s = np.clip(theirs.time_s + lag_s, 0, (recording.samples - 1) / recording.rate_hz)
    both = decomposition.firings.of_unit(keeper).plus(_handed(theirs, keeper, times_s))
    group = np.cumsum(np.diff(both.time_s, prepend=-np.inf) >= SAME_FIRING_S)
    order = np.lexsort((-both.confidence, ~both.by_operator, group))
    return both[order[np.diff(group, prepend=0) > 0]]


def _handed(firings: Firings, unit: int, times_s: Times | None = None) -> Firings:
    times_s = firings.time_s if times_s is None else times_s
    return Firings.of(times_s, unit, firings.confidence, firings.by_operator)


def _no_new_unit(times_s: Times) -> Marks:
    """Return the marks by which `methods.retired` knows a deleted or merged unit again."""
    return Marks.of(times_s, MarkKind.REJECTED, ANY_UNIT)
