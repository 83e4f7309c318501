"""The five answers to a query: assign, new MU, skip, superpose and replace template."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..matching.guided.candidates import superposed
from ..matching.guided.detection import SAME_FIRING_S, ScanSignal
from ..matching.guided.template_updates import (
    Extent,
    replaced_template,
    updated_template,
    whole_template,
)
from ..model import (
    Candidate,
    Decomposition,
    Firings,
    MarkKind,
    Marks,
    Member,
    MuaptError,
    Query,
    Template,
    Unit,
)


def assign(
    signal: ScanSignal, before: Decomposition, query: Query, candidate: Candidate, update: bool
) -> Decomposition:
    """Replace the query's firings by the candidate's.

    With `update`, each member's template is averaged with the waveform less the other members.
    """
    after = _clear_place(signal, before, query, candidate.members)
    for member in candidate.members if update else ():
        others = _operator_firings(
            [each for each in candidate.members if each != member], updated=False
        )
        rest = replace(after, firings=after.firings.plus(others))
        after = after.with_unit(replace(updated_template(signal, rest, member), by_operator=True))
    return replace(after, firings=after.firings.plus(_operator_firings(candidate.members, update)))


def proposed_template(
    signal: ScanSignal, before: Decomposition, query: Query, extent_s: Extent | None = None
) -> tuple[float, Template]:
    """Return the firing time and the template that `new_unit` would make."""
    return whole_template(signal, _clear_place(signal, before, query, ()), query, extent_s)


def new_unit(
    signal: ScanSignal, before: Decomposition, query: Query, extent_s: Extent | None = None
) -> Decomposition:
    """Add a unit whose template is the waveform, with one firing there."""
    after = _clear_place(signal, before, query, ())
    time_s, template = whole_template(signal, after, query, extent_s)
    unit = Unit(before.next_unit_id, (template,), by_operator=True)
    firing = _operator_firings([Member(unit.id, time_s)], updated=True)
    return replace(after.with_unit(unit), firings=after.firings.plus(firing))


def skip(signal: ScanSignal, before: Decomposition, query: Query) -> Decomposition:
    """Remove the query's firings, and mark the waveform as belonging to no unit."""
    return _clear_place(signal, before, query, (), MarkKind.SKIPPED)


def superpose(signal: ScanSignal, decomposition: Decomposition, query: Query) -> Query:
    """Return the query with sums of templates among its candidates, for `assign` to apply one."""
    if len(decomposition.units) < 2:
        raise MuaptError("A superposition needs at least two units. Make a new MU, or skip.")
    return superposed(signal, decomposition, query)


def replace_template(
    signal: ScanSignal, before: Decomposition, query: Query, unit: int
) -> Decomposition:
    """Assign the waveform to a unit, and make it the unit's template from there on."""
    candidate = query.candidate_of(unit)
    if candidate is None:
        raise MuaptError(f"There is no unit {unit}. Choose another, or make a new MU.")
    after = _clear_place(signal, before, query, candidate.members)
    reshaped = replace(replaced_template(signal, after, candidate.members[0]), by_operator=True)
    firing = _operator_firings(candidate.members, updated=True)
    return replace(after.with_unit(reshaped), firings=after.firings.plus(firing))


def _clear_place(
    signal: ScanSignal,
    before: Decomposition,
    query: Query,
    members: Sequence[Member],
    mark: MarkKind = MarkKind.ANSWERED,
) -> Decomposition:
    """Remove the firings and marks that an answer overrules, and mark the place."""
    firings = before.firings.minus(query.firings)
    units = [member.unit for member in members]
    stale = len(before.firings) - len(firings) != len(query.firings)
    if stale or not set(units) <= set(before.units):
        raise MuaptError("This waveform has been edited since it was shown. Answer again.")
    reach_s = signal.lobe_s(before.settings)
    near = before.marks.between(query.time_s - reach_s, query.time_s + reach_s)
    marks = before.marks.minus(near[near.kind == MarkKind.SKIPPED])
    for member in members:  # no unit fires twice at once, nor where it is rejected
        span = member.time_s - SAME_FIRING_S, member.time_s + SAME_FIRING_S
        firings = firings.minus(firings.between(*span).of_unit(member.unit))
        marks = marks.minus(marks.between(*span).of_unit(member.unit))
    lost = query.firings[~np.isin(query.firings.unit, units)]
    marks = marks.plus(Marks.of(lost.time_s, MarkKind.REJECTED, lost.unit))
    return replace(before, firings=firings, marks=marks.plus(Marks.of(query.time_s, mark)))


def _operator_firings(members: Sequence[Member], updated: bool) -> Firings:
    times_s, units = [each.time_s for each in members], [each.unit for each in members]
    return Firings.of(times_s, units, by_operator=True, updated_template=updated)
