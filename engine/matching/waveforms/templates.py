"""Averaging the templates that are shown and stored, from the firings, through time."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...conditioning.filters import read_filtered
from ...conditioning.noise import robust_sd
from ...model import (
    Decomposition,
    Firings,
    Indices,
    Progress,
    Recording,
    Samples,
    Template,
    Times,
    Unit,
    no_progress,
)
from .distance import shape_distances
from .interpolation import by_sample, centred, cut, cut_sums, place
from .residual import reconstruct

HALF_S = 0.005
PIECE_S = 3.5  # one template serves this long; a shape drifts by a few percent in that time
MIN_FIRINGS = 8  # in a piece, for a unit to get another template there
CARRIED_FIRINGS = 3  # the previous template enters the next mean as this many firings
MIN_SHAPE_FIRINGS = 5  # for a unit to have another shape
OTHER_SHAPE_DISTANCE = 0.05  # between two templates of a unit, from which they are two shapes
FADE_S = 0.001  # a template fades to zero at each end, so that subtracting it makes no step


def with_trains(
    empty: Decomposition, recording: Recording, trains: Iterable[tuple[ArrayLike, ArrayLike]]
) -> Decomposition:
    """Make each train, of times and confidences, a unit whose templates are yet to be averaged."""
    blank = (Template.blank(len(recording.emg_channels)),)
    units, firings = {}, Firings()
    for id_, (times_s, confidences) in enumerate(trains, 1):
        units[id_] = Unit(id_, blank)
        firings = firings.plus(Firings.of(times_s, id_, confidences))
    return replace(empty, units=units, firings=firings.between(0, recording.duration_s))


def average_templates(
    recording: Recording,
    decomposition: Decomposition,
    units: Collection[int] | None = None,
    progress: Progress = no_progress,
    half_s: float = HALF_S,
    shapes: Mapping[int, Indices] | None = None,
) -> Decomposition:
    """Give units (by default all) the means of their potentials, with the others subtracted.

    A unit may have several shapes, each with templates of its own. `shapes` numbers them, by unit
    and firing; otherwise they are those of its present templates. A unit that has no firing keeps
    its templates. Templates reach `half_s` to each side, or as far as the longest one did before.
    """
    chosen = [id_ for id_ in decomposition.units if units is None or id_ in units]
    firings = decomposition.firings
    others = replace(decomposition, firings=firings[~np.isin(firings.unit, chosen)])
    before = [decomposition.units[id_].templates[0].half for id_ in chosen]
    half = max(round(half_s * recording.rate_hz), 8, *before)
    trains = {id_: train for id_ in chosen if (train := decomposition.train(id_)).size}
    labels = {
        id_: shapes[id_]
        if shapes and id_ in shapes
        else _present_shapes(decomposition.units[id_], train)
        for id_, train in trains.items()
    }
    parts = {
        (id_, label): _Part(train[labels[id_] == label])
        for id_, train in trains.items()
        for label in np.unique(labels[id_]).tolist()
    }
    pieces = max(round(recording.duration_s / PIECE_S), 1)
    for start_s, stop_s in pairwise(np.linspace(0, recording.duration_s, 1 + pieces).tolist()):
        progress(start_s / recording.duration_s, "averaging templates")
        _average_piece(recording, others, parts.values(), start_s, stop_s, half)
    renewed = dict(decomposition.units)
    for id_, train in trains.items():
        own = {
            label: part for (unit, label), part in parts.items() if unit == id_ and part.templates
        }
        if own:
            gains = np.concatenate([gain for part in own.values() for gain in part.gains])
            spread = float(robust_sd(gains)) if gains.size >= MIN_SHAPE_FIRINGS else Unit.spread
            templates = _in_turn(train, labels[id_], own)
            renewed[id_] = replace(renewed[id_], templates=templates, spread=round(spread, 4))
    return replace(decomposition, units=renewed)


@dataclass(eq=False)
class _Part:
    """The firings of one shape, and what has been averaged from them so far."""

    times_s: Times
    templates: list[Template] = field(default_factory=list)
    gains: list[Samples] = field(default_factory=list)  # of its potentials, less 1


def _average_piece(
    recording: Recording,
    others: Decomposition,
    parts: Iterable[_Part],
    start_s: float,
    stop_s: float,
    half: int,
) -> None:
    """Add a template to each part that fires enough between two times."""
    rate_hz = recording.rate_hz
    start, stop = int(start_s * rate_hz) - 3 * half, int(stop_s * rate_hz) + 3 * half
    bounds_s = start_s - half / rate_hz, stop_s + half / rate_hz
    near_s = {part: part.times_s[slice(*np.searchsorted(part.times_s, bounds_s))] for part in parts}
    centres = {part: times_s * rate_hz - start for part, times_s in near_s.items() if times_s.size}
    if not centres:
        return
    edge = half - np.abs(np.arange(-half, half + 1))
    fade = np.clip(edge / (FADE_S * rate_hz), 0, 1).astype(np.float32)
    residual = read_filtered(recording, others.settings.band, start, stop)
    residual = by_sample(residual - reconstruct(recording, others, start, stop))
    waves: dict[_Part, Samples] = {}
    for part, places in centres.items():
        if part.templates:
            waves[part] = part.templates[-1].wave
        else:
            first = np.sort(cut(residual, places, half), axis=0)
            waves[part] = first[len(first) // 2] * fade
        place(residual, waves[part], places, -1)
    for part, places in centres.items():
        made, (left, products) = part.templates, cut_sums(residual, places, waves[part])
        gains = products / (np.square(waves[part]).sum() + 1e-20)
        part.gains.append(
            gains - np.median(gains) if places.size >= MIN_FIRINGS or not made else gains
        )
        carried = min(made[-1].count, CARRIED_FIRINGS) if made else 0
        if carried and places.size < MIN_FIRINGS <= made[-1].count:
            continue
        change = left * fade / (places.size + carried)
        place(residual, change, places, -1)
        made.append(Template(start_s if made else 0.0, waves[part] + change, places.size))


def _in_turn(times_s: Times, labels: Indices, parts: Mapping[int, _Part]) -> tuple[Template, ...]:
    """Return the templates of a unit's shapes in the order of time, changing between firings."""
    turns = 1 + np.flatnonzero(np.diff(labels))
    edges_s = [0.0, *((times_s[turns - 1] + times_s[turns]) / 2).tolist(), np.inf]
    templates = []
    for label, (start_s, stop_s) in zip(
        labels[np.append(0, turns)].tolist(), pairwise(edges_s), strict=True
    ):
        if label in parts:
            own = Unit(0, tuple(parts[label].templates))
            templates.append(replace(own.template_at(start_s), from_s=start_s))
            templates += [each for each in own.templates if start_s < each.from_s < stop_s]
    return tuple(templates)


def _present_shapes(unit: Unit, times_s: Times) -> Indices:
    """Return for each firing a number that its template shares with those of the same shape."""
    latest: list[Samples] = []  # of each shape
    numbers: list[int] = []
    known: dict[bytes, int] = {}
    half = min(template.half for template in unit.templates)
    for template in unit.templates:
        wave = centred(template.wave, half)
        if template.count >= MIN_SHAPE_FIRINGS and wave.tobytes() not in known:
            distances = shape_distances(wave[None], np.stack([*latest, 0 * wave]), 0)[0][0]
            distances[-1] = OTHER_SHAPE_DISTANCE
            number = known[wave.tobytes()] = int(distances.argmin())
            latest[number : number + 1] = [wave]
        numbers.append(known.get(wave.tobytes(), numbers[-1] if numbers else 0))
    starts_s = [template.from_s for template in unit.templates]
    return without_rare(
        np.array(numbers)[np.maximum(np.searchsorted(starts_s, times_s, "right") - 1, 0)]
    )


def well_averaged(unit: Unit) -> Unit:
    """Return it without templates of a few firings, which are mostly noise, if it has others."""
    kept = tuple(each for each in unit.templates if each.count >= MIN_SHAPE_FIRINGS)
    return replace(unit, templates=kept or unit.templates)


def without_rare(labels: Indices) -> Indices:
    """Return the shapes of a train's firings, with each rare one taken as its nearest before."""
    _, inverse, counts = np.unique(labels, return_inverse=True, return_counts=True)
    common = np.flatnonzero(counts[inverse] >= MIN_SHAPE_FIRINGS)
    if not common.size:
        return np.zeros_like(labels)
    return labels[
        common[np.maximum(np.searchsorted(common, np.arange(labels.size), "right") - 1, 0)]
    ]
