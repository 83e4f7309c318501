"""Edits of whole units: naming, numbering, accepting, adding, deleting, merging and splitting."""

from collections.abc import Mapping, Sequence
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


def existing_unit(decomposition: Decomposition, unit: int) -> Unit:
    if unit not in decomposition.units:
        raise MuaptError(f"There is no unit {unit}. Choose another.")
    return decomposition.units[unit]


def name_unit(before: Decomposition, unit: int, name: str) -> Decomposition:
    """Give a unit a name. An empty one removes its name."""
    name = " ".join(name.split())
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise MuaptError(f"A name has at most {LONGEST_NAME} printable characters. Give another.")
    return before.with_unit(replace(existing_unit(before, unit), name=name))


def accept_unit(before: Decomposition, unit: int, accepted: bool = True) -> Decomposition:
    return before.with_unit(replace(existing_unit(before, unit), accepted=accepted, flaw=""))


def renumber_units(before: Decomposition, numbers: Mapping[int, int]) -> Decomposition:
    """Give units new numbers, with their firings and marks. Any others follow the highest."""
    rest = (id_ for id_ in before.units if id_ not in numbers)
    new = {
        **numbers,
        **{id_: n for n, id_ in enumerate(rest, max(numbers.values(), default=0) + 1)},
    }
    units = {
        new[id_]: replace(
            unit, id=new[id_], distinct_from=tuple(new[u] for u in unit.distinct_from if u in new)
        )
        for id_, unit in before.units.items()
    }
    firings, marks = before.firings.renumbered(new), before.marks.renumbered(new)
    return replace(before, units=dict(sorted(units.items())), firings=firings, marks=marks)


def add_unit(
    recording: Recording, before: Decomposition, train: Firings, progress: Progress = no_progress
) -> Decomposition:
    """Add a train, numbered `before.next_unit_id`, as a unit with averaged templates."""
    blank = Template.blank(len(recording.emg_channels))
    unit = Unit(before.next_unit_id, (blank,), by_operator=True)
    after = replace(before.with_unit(unit), firings=before.firings.plus(train))
    return average_templates(recording, after, [unit.id], progress)


def delete_unit(before: Decomposition, unit: int) -> Decomposition:
    """Remove a unit, and mark its firing times so that no rerun makes a unit of them again."""
    after = before.without_unit(existing_unit(before, unit).id)
    return replace(after, marks=after.marks.plus(_no_new_unit_marks(before.train(unit))))


def reaverage_unit(
    recording: Recording, before: Decomposition, unit: int, progress: Progress = no_progress
) -> Decomposition:
    if not before.train(existing_unit(before, unit).id).size:
        raise MuaptError(f"Unit {unit} has no firing to average. Give it one, or delete it.")
    return average_templates(recording, before, [unit], progress)


def merge_units(
    recording: Recording,
    before: Decomposition,
    survivor: int,
    other: int,
    progress: Progress = no_progress,
) -> Decomposition:
    """Give the survivor the other's firings and marks, shifted by their lag, and re-average it."""
    kept, absorbed = existing_unit(before, survivor), existing_unit(before, other)
    if survivor == other:
        raise MuaptError(f"Unit {survivor} cannot be merged with itself. Choose another.")
    lag_s = aligned_templates(recording, before, survivor, other)[2]
    joint = joint_train(recording, before, survivor, other, lag_s)
    theirs = before.marks.of_unit(other)
    theirs = Marks.of(theirs.time_s + lag_s, theirs.kind, survivor)
    own = before.marks.of_unit(survivor).plus(theirs)
    own = own[~fires_at(joint.time_s, own.time_s)]
    name, accepted = kept.name or absorbed.name, kept.accepted and absorbed.accepted
    rest = before.without_unit(other).without_unit(survivor)
    after = replace(
        rest.with_unit(replace(kept, name=name, accepted=accepted, by_operator=True)),
        firings=rest.firings.plus(joint),
        marks=rest.marks.plus(own).plus(_no_new_unit_marks(joint.time_s)),
    )
    return average_templates(recording, after, [survivor], progress)


def split_unit(
    recording: Recording,
    before: Decomposition,
    unit: int,
    leaving: Flags,
    progress: Progress = no_progress,
) -> Decomposition:
    """Move the firings flagged in `leaving` to a new unit, and re-average both units."""
    old = replace(existing_unit(before, unit), accepted=False, flaw="", by_operator=True)
    own, new = before.firings.of_unit(unit), before.next_unit_id
    if leaving.shape != own.time_s.shape or leaving.all() or not leaving.any():
        raise MuaptError(f"This division does not part the firings of unit {unit}. Split again.")
    rejected = before.marks.of_unit(unit)
    after = replace(
        before.with_unit(old).with_unit(replace(old, id=new, name="", note="")),
        firings=before.firings.minus(own[leaving]).plus(_relabelled(own[leaving], new)),
        marks=before.marks.plus(Marks.of(rejected.time_s, rejected.kind, new)),
    )
    return average_templates(recording, after, [unit, new], progress)


def nearest_templates(one: Unit, two: Unit, trains: Sequence[Times]) -> tuple[Template, Template]:
    """Return both templates midway through the trains' overlap, or through the gap between them."""
    first_s = max((train[0] for train in trains if train.size), default=0)
    last_s = min((train[-1] for train in trains if train.size), default=0)
    return one.template_at((first_s + last_s) / 2), two.template_at((first_s + last_s) / 2)


def aligned_templates(
    recording: Recording, decomposition: Decomposition, survivor: int, other: int
) -> tuple[Samples, Samples, float]:
    """Return the two units' aligned waves, and the lag in seconds to add to the other's firings.

    The lag is the least-squares shift between the templates. If one train repeats the other, its
    template holds only what the other's leaves unexplained, so the firing times give the lag.
    """
    own_s, other_s = decomposition.train(survivor), decomposition.train(other)
    units = decomposition.units
    pair = nearest_templates(units[survivor], units[other], (own_s, other_s))
    mine, theirs = (template.wave for template in pair)
    reach = round(MAX_LAG_S * recording.rate_hz)
    half = max(mine.shape[1], theirs.shape[1]) // 2 + reach
    mine = centred(mine, half)
    lag_s = repeating_lag_s(other_s, own_s)
    if lag_s is None:
        back_s = repeating_lag_s(own_s, other_s)
        lag_s = None if back_s is None else -back_s
    if lag_s is None:
        lag_s = _fitted_lag(*pair, half, reach) / recording.rate_hz
    centre = np.array([half - lag_s * recording.rate_hz])
    return mine, laid(theirs, centre, 2 * half + 1)[0], lag_s


@lru_cache(maxsize=256)  # the review compares the same pairs again and again
def _fitted_lag(mine: Template, theirs: Template, half: int, reach: int) -> float:
    return float(half - best_centres(centred(mine.wave, half), [theirs.wave], [half], reach)[0])


def joint_train(
    recording: Recording, decomposition: Decomposition, survivor: int, other: int, lag_s: float
) -> Firings:
    """Return the merged train. Of coinciding firings it keeps the operator's, else the surer."""
    theirs = decomposition.firings.of_unit(other)
    times_s = np.clip(theirs.time_s + lag_s, 0, (recording.samples - 1) / recording.rate_hz)
    both = decomposition.firings.of_unit(survivor).plus(_relabelled(theirs, survivor, times_s))
    group = np.cumsum(np.diff(both.time_s, prepend=-np.inf) >= SAME_FIRING_S)
    order = np.lexsort((-both.confidence, ~both.by_operator, group))
    return both[order[np.diff(group, prepend=0) > 0]]


def fires_at(train_s: Times, times_s: Times) -> Flags:
    """Flag the times that lie within SAME_FIRING_S of one of the train's firings."""
    first, last = np.searchsorted(train_s, [times_s - SAME_FIRING_S, times_s + SAME_FIRING_S])
    return np.asarray(first != last)


def _relabelled(firings: Firings, unit: int, times_s: Times | None = None) -> Firings:
    times_s = firings.time_s if times_s is None else times_s
    return Firings.of(times_s, unit, firings.confidence, firings.by_operator)


def _no_new_unit_marks(times_s: Times) -> Marks:
    """Return the marks that stop a rerun from finding a deleted or merged unit again."""
    return Marks.of(times_s, MarkKind.REJECTED, ANY_UNIT)
