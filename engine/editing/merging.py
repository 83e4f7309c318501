"""Making one unit of two, so that it explains the signal as well as the two did."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from ..identity.pairs import locked_lag_s
from ..matching.guided.detection import SAME_FIRING_S
from ..matching.waveforms.interpolation import centred, place
from ..matching.waveforms.placement import best_centres, laid
from ..matching.waveforms.residual import MAX_TEMPLATE_HALF_S
from ..matching.waveforms.templates import well_averaged
from ..model import (
    Decomposition,
    Firings,
    Indices,
    Marks,
    MuaptError,
    Recording,
    Samples,
    Template,
    Times,
    Unit,
)
from ..trains.lags import MAX_LAG_S
from .units import existing_unit, fires_at, held

LAG_STEP = 1 / 16  # samples; parts of a potential whose lags differ by less share a template
LEAST_RUN = 4  # firings in a row of each unit, between which lies a seam

# Which of two units, which of its templates, and by how many steps it is moved.
_Part: TypeAlias = tuple[int, int, int]


def merge_units(
    recording: Recording, before: Decomposition, survivor: int, other: int, lag_s: float
) -> Decomposition:
    """Give the survivor the other's firings and marks, `lag_s` later.

    Each firing keeps the template that it had, and firings that become one get the sum of theirs.
    So the residual stays as it was, however unlike the two shapes are.
    """
    kept, absorbed = existing_unit(before, survivor), existing_unit(before, other)
    if survivor == other:
        raise MuaptError(f"Unit {survivor} cannot be merged with itself. Choose another.")
    joint, heirs = joint_train(recording, before, survivor, other, lag_s)
    theirs = before.marks.of_unit(other)
    theirs = Marks.of(theirs.time_s + lag_s, theirs.kind, survivor)
    own = before.marks.of_unit(survivor).plus(theirs)
    own = own[~fires_at(joint.time_s, own.time_s)]
    merged = replace(
        kept,
        templates=_carried_templates(recording, before, (kept, absorbed), joint.time_s, heirs),
        name=kept.name or absorbed.name,
        accepted=kept.accepted and absorbed.accepted,
        by_operator=True,
        distinct_from=tuple(sorted({*kept.distinct_from, *absorbed.distinct_from} - {survivor})),
        vouched_s=(*kept.vouched_s, *absorbed.vouched_s, *_seams_s(joint.time_s, heirs[0])),
    )
    rest = before.without_unit(other).without_unit(survivor)
    for unit in rest.units.values():  # what was told from the absorbed unit is told from its heir
        if other in unit.distinct_from:
            told = tuple(survivor if id_ == other else id_ for id_ in unit.distinct_from)
            rest = rest.with_unit(replace(unit, distinct_from=told))
    marks = rest.marks.minus(held(before.train(other))).plus(own).plus(held(joint.time_s))
    return replace(rest.with_unit(merged), firings=rest.firings.plus(joint), marks=marks)


def merging_lag_s(
    recording: Recording, decomposition: Decomposition, survivor: int, other: int
) -> float:
    """Return what to add to the other's firings, so that both units mark one point.

    That is the least-squares shift between the templates. If one train is locked to the other, its
    template holds only what the other's leaves unexplained, so the firing times give the lag.
    """
    pair = nearest_templates(decomposition, survivor, other)
    lag_s = locked_lag_s(decomposition.train(survivor), decomposition.train(other))
    if lag_s is not None:
        return lag_s
    return _fitted_lag(*pair, round(MAX_LAG_S * recording.rate_hz)) / recording.rate_hz


def nearest_templates(
    decomposition: Decomposition, one: int, other: int
) -> tuple[Template, Template]:
    """Return both templates midway through the trains' overlap, or through the gap between them."""
    units = existing_unit(decomposition, one), existing_unit(decomposition, other)
    trains = [train for unit in units if (train := decomposition.train(unit.id)).size]
    first_s = max((train[0] for train in trains), default=0)
    middle_s = (first_s + min((train[-1] for train in trains), default=0)) / 2
    mine, theirs = (well_averaged(unit).template_at(middle_s) for unit in units)
    return mine, theirs


def aligned_waves(mine: Samples, theirs: Samples, lag: float) -> tuple[Samples, Samples]:
    """Return two waves of one length, the second as it lies around a firing `lag` samples later."""
    half = max(mine.shape[1], theirs.shape[1]) // 2 + int(np.ceil(abs(lag)))
    return centred(mine, half), laid(theirs, np.array([half - lag]), 2 * half + 1)[0]


def joint_train(
    recording: Recording, decomposition: Decomposition, survivor: int, other: int, lag_s: float
) -> tuple[Firings, list[Indices]]:
    """Return the merged train, and for each unit the index in it of each of its firings.

    Of two firings that coincide it keeps the operator's, or else the survivor's.
    """
    mine, theirs = (decomposition.firings.of_unit(unit) for unit in (survivor, other))
    last_s = (recording.samples - 1) / recording.rate_hz
    times_s = np.concatenate([mine.time_s, np.clip(theirs.time_s + lag_s, 0, last_s)])
    confidence = np.concatenate([mine.confidence, theirs.confidence])
    decided = np.concatenate([mine.by_operator, theirs.by_operator])
    order = np.argsort(times_s, kind="stable")
    group = np.cumsum(np.diff(times_s[order], prepend=-np.inf) >= SAME_FIRING_S) - 1
    by_merit = order[np.lexsort((order, ~decided[order], group))]
    best = by_merit[np.diff(group, prepend=-1) > 0]
    heirs, surest = np.split(group[order.argsort()], [len(mine)]), np.zeros(best.size)
    np.maximum.at(surest, group, confidence[order])
    return Firings.of(times_s[best], survivor, surest, decided[best]), heirs


@lru_cache(maxsize=256)  # the same pairs are compared again and again
def _fitted_lag(mine: Template, theirs: Template, reach: int) -> float:
    half = max(mine.half, theirs.half) + reach
    return float(half - best_centres(centred(mine.wave, half), [theirs.wave], [half], reach)[0])


def _carried_templates(
    recording: Recording,
    before: Decomposition,
    units: tuple[Unit, Unit],
    joint_s: Times,
    heirs: list[Indices],
) -> tuple[Template, ...]:
    """Return templates that lay at each firing what the two units laid there."""
    if not joint_s.size:
        return units[0].templates
    parts: list[tuple[_Part, ...]] = [()] * joint_s.size
    for side, (unit, own) in enumerate(zip(units, heirs, strict=True)):
        old_s = before.train(unit.id)
        index = np.searchsorted([each.from_s for each in unit.templates], old_s, "right") - 1
        steps = np.rint((old_s - joint_s[own]) * recording.rate_hz / LAG_STEP).astype(int)
        for heir, i, n in np.column_stack([own, index.clip(0), steps]).tolist():
            parts[heir] += ((side, i, n),)
    firsts = np.flatnonzero([True, *(one != other for one, other in pairwise(parts))])
    numbers: dict[tuple[_Part, ...], int] = {}
    which = [numbers.setdefault(parts[first], len(numbers)) for first in firsts.tolist()]
    sums = [[(units[side].templates[i], n * LAG_STEP) for side, i, n in key] for key in numbers]
    half = max(_support(each.wave) + int(np.ceil(abs(by))) for own in sums for each, by in own)
    half = min(max(half, units[0].templates[0].half), int(MAX_TEMPLATE_HALF_S * recording.rate_hz))
    waves = np.zeros((len(sums), len(recording.emg_channels), 2 * half + 1), np.float32)
    for wave, terms in zip(waves, sums, strict=True):
        for template, shift in terms:
            place(wave, template.wave, half + shift)
    starts_s = np.where(firsts, (joint_s[firsts - 1] + joint_s[firsts]) / 2, 0.0)
    return tuple(
        Template(start_s, waves[index], sums[index][0][0].count)
        for start_s, index in zip(starts_s.tolist(), which, strict=True)
    )


def _support(wave: Samples) -> int:
    """Return how many samples from its middle a wave reaches, without any padding."""
    size = np.abs(wave).max(axis=0)
    return int(np.abs(np.flatnonzero(size > 1e-4 * size.max()) - size.size // 2).max(initial=0))


def _seams_s(joint_s: Times, survivors: Indices) -> list[float]:
    """Return the times at which one unit's run of firings ends, and the other's begins."""
    turns = 1 + np.flatnonzero(np.diff(np.isin(np.arange(joint_s.size), survivors)))
    runs = np.diff(turns, prepend=0, append=joint_s.size)
    turns = turns[np.maximum(runs[:-1], runs[1:]) >= LEAST_RUN]
    return list(((joint_s[turns - 1] + joint_s[turns]) / 2).tolist())
