"""Edits of whole units: naming, numbering, accepting, adding, deleting and splitting."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..matching.guided.detection import SAME_FIRING_S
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
    Template,
    Times,
    Unit,
    no_progress,
)
from .averaging import averaged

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
    return averaged(recording, after, [unit.id], progress)


def delete_unit(before: Decomposition, unit: int) -> Decomposition:
    """Remove a unit, and mark its firing times so that no rerun makes a unit of them again."""
    after = before.without_unit(existing_unit(before, unit).id)
    return replace(after, marks=after.marks.plus(held(before.train(unit))))


def reaverage_unit(
    recording: Recording, before: Decomposition, unit: int, progress: Progress = no_progress
) -> Decomposition:
    if not before.train(existing_unit(before, unit).id).size:
        raise MuaptError(f"Unit {unit} has no firing to average. Give it one, or delete it.")
    return averaged(recording, before, [unit], progress)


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
    rejected, gone = before.marks.of_unit(unit), own[leaving]
    twin = replace(old, id=new, name="", note="", distinct_from=(*old.distinct_from, unit))
    after = replace(
        before.with_unit(old).with_unit(twin),
        firings=before.firings.minus(gone).plus(
            Firings.of(gone.time_s, new, gone.confidence, gone.by_operator)
        ),
        marks=before.marks.plus(Marks.of(rejected.time_s, rejected.kind, new)).plus(
            held(own.time_s)
        ),
    )
    return averaged(recording, after, [unit, new], progress)


def fires_at(train_s: Times, times_s: Times) -> Flags:
    """Flag the times that lie within SAME_FIRING_S of one of the train's firings."""
    first, last = np.searchsorted(train_s, [times_s - SAME_FIRING_S, times_s + SAME_FIRING_S])
    return np.asarray(first != last)


def held(times_s: Times) -> Marks:
    """Return marks with which a rerun keeps the firings there, and makes no new unit of them."""
    return Marks.of(times_s, MarkKind.REJECTED, ANY_UNIT)


def vouching(before: Decomposition, unit: int, *times_s: float) -> Decomposition:
    """Record that the operator has decided how a unit's train goes on at these times."""
    old = existing_unit(before, unit)
    return before.with_unit(replace(old, by_operator=True, vouched_s=(*old.vouched_s, *times_s)))
