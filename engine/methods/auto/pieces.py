"""The last joins, among the units of the finished result.

Only now are the trains free of doubtful firings, so that it shows where one ends and another takes
over. The evidence is that of the review's doubts, which are left with the less sure pairs.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...identity.pairs import Relation, relations
from ...identity.same_unit import likeness
from ...identity.stored_units import DOUBTFUL_NATS, REPEAT_NATS, Pair, likely_joins, unit_profiles
from ...model import Decomposition, Firings, Indices, Recording
from ...trains.lags import repeating_lag_s
from .constraints import Constraints

SURE_NATS = 0.0  # the log odds of one unit, from which two are joined unasked


def join_pieces(
    recording: Recording,
    found: Decomposition,
    constraints: Constraints,
    shapes: Mapping[int, Indices],
) -> tuple[Decomposition, dict[int, Indices]] | None:
    """Return it with each unit's pieces joined, and each firing's shape. None if it has no piece.

    The templates are yet to be averaged again.
    """
    kept, shapes = constraints.kept_units, dict(shapes)
    related, profiles = relations(recording, found), unit_profiles(found, recording.rate_hz)
    for empty in sorted(kept - set(found.firings.unit.tolist())):  # only its template can speak
        related |= {
            (empty, id_): Relation("alike", likeness(profiles[empty], profiles[id_]).nats)
            for id_ in found.units.keys() - kept
        }
    related |= _taken_apart(found, constraints, related)
    possible = [pair for pair, each in related.items() if each.possible and not kept >= {*pair}]
    rare = {id_ for id_, profile in profiles.items() if profile.train.is_rare} - kept
    nats = {
        pair: related[pair].nats
        for pair in possible
        if _is_sure(pair, related[pair], kept)
        and not rare >= {*pair}  # only their shapes speak, and the search knew those better
    }
    heirs = {id_: (id_, 0.0) for id_ in found.units}  # with what was added to the firings
    for pair in (joins := likely_joins(nats, possible)):
        (heir, heir_s), (gone, gone_s) = (heirs[id_] for id_ in pair)
        if (lag_s := related[pair].lag_s) is None:
            lag_s = likeness(*(profiles[id_] for id_ in pair)).lag_s
        lag_s += heir_s - gone_s
        if (gone not in kept, gone) < (heir not in kept, heir):
            heir, gone, lag_s = gone, heir, -lag_s
        found = _joined(found, constraints, shapes, heir, gone, lag_s)
        heirs |= {id_: (heir, by_s + lag_s) for id_, (to, by_s) in heirs.items() if to == gone}
    return _renumbered(found, shapes, constraints.given) if joins else None


def _taken_apart(
    found: Decomposition, constraints: Constraints, related: Mapping[Pair, Relation]
) -> dict[Pair, Relation]:
    """Return the pairs in which a new unit has the firings of one that the operator put together.

    Its shapes may be unlike, so the search parts them. Only their timing may overrule the operator.
    """
    pairs = {}
    for pair, relation in related.items():
        for sign, (own, new) in (1, pair), (-1, pair[::-1]):
            if own in constraints.arranged_units and new not in constraints.kept_units:
                lag_s = repeating_lag_s(found.train(new), constraints.given.train(own))
                if lag_s is not None:
                    pairs[pair] = replace(relation, nats=REPEAT_NATS, lag_s=sign * lag_s)
    return pairs


def _is_sure(pair: Pair, relation: Relation, kept: set[int]) -> bool:
    """A new unit that may repeat one of the operator's would undo their work, so less is asked."""
    repeats = relation.kind != "follows" and not kept.isdisjoint(pair)
    return relation.nats >= (DOUBTFUL_NATS if repeats else SURE_NATS)


def _joined(
    found: Decomposition,
    constraints: Constraints,
    shapes: dict[int, Indices],
    heir: int,
    gone: int,
    lag_s: float,
) -> Decomposition:
    """Return it with one unit's firings given to another, and bring `shapes` up to date."""
    own_s, piece = found.train(heir), found.firings.of_unit(gone)
    moved = Firings.of(piece.time_s + lag_s, heir, piece.confidence)
    new = constraints.admitted(moved, found.firings)
    if heir not in constraints.kept_units:
        mine = shapes.get(heir, np.zeros(own_s.size, int))
        theirs = shapes.get(gone, np.zeros(len(piece), int))[np.isin(moved.time_s, new.time_s)]
        order = np.argsort(np.append(own_s, new.time_s))
        shapes[heir] = np.append(mine, theirs + mine.max() + 1)[order]
    found = found.without_unit(gone)
    return replace(found, firings=found.firings.plus(new))


def _renumbered(
    found: Decomposition, shapes: Mapping[int, Indices], given: Decomposition
) -> tuple[Decomposition, dict[int, Indices]]:
    """Close the gaps that the joins have left among the new units' numbers."""
    new = sorted(found.units.keys() - given.units.keys())
    ids = {id_: id_ for id_ in found.units} | {
        id_: number for number, id_ in enumerate(new, given.next_unit_id)
    }
    units = {ids[id_]: replace(unit, id=ids[id_]) for id_, unit in found.units.items()}
    renumbered = replace(found, units=units, firings=found.firings.renumbered(ids))
    return renumbered, {ids[id_]: own for id_, own in shapes.items() if id_ in ids}
