"""Averaging the templates that are shown and stored, from the firings, through time."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...conditioning.filters import read_filtered
from ...model import (
    Decomposition,
    Firings,
    Progress,
    Recording,
    Samples,
    Template,
    Unit,
    no_progress,
)
from .interpolation import cut, place
from .residual import reconstruct

HALF_S = 0.005
PIECE_S = 3.5  # one template serves this long; a shape drifts by a few percent in that time
MIN_FIRINGS = 8  # in a piece, for a unit to get another template there
CARRIED_FIRINGS = 3  # the previous template enters the next mean as this many firings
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
) -> Decomposition:
    """Give units (by default all) the means of their potentials, with the others subtracted.

    A unit that has no firing keeps its templates. Templates reach `half_s` to each side, or as far
    as the longest one did before.
    """
    chosen = [id_ for id_ in decomposition.units if units is None or id_ in units]
    firings = decomposition.firings
    others = replace(decomposition, firings=firings[~np.isin(firings.unit, chosen)])
    rate_hz = recording.rate_hz
    before = [decomposition.units[id_].templates[0].half for id_ in chosen]
    half = max(round(half_s * rate_hz), 8, *before)
    edge = np.minimum(np.arange(2 * half + 1), np.arange(2 * half + 1)[::-1])
    fade = np.clip(edge / (FADE_S * rate_hz), 0, 1).astype(np.float32)
    edges_s = np.linspace(
        0, recording.duration_s, 1 + max(round(recording.duration_s / PIECE_S), 1)
    )
    made: dict[int, list[Template]] = {id_: [] for id_ in chosen}
    for start_s, stop_s in pairwise(edges_s.tolist()):
        progress(start_s / recording.duration_s, "averaging templates")
        near = firings.between(start_s - half / rate_hz, stop_s + half / rate_hz)
        start, stop = int(start_s * rate_hz) - 3 * half, int(stop_s * rate_hz) + 3 * half
        centres = {id_: near.time_s[near.unit == id_] * rate_hz - start for id_ in chosen}
        centres = {id_: places for id_, places in centres.items() if places.size}
        if not centres:
            continue
        residual = read_filtered(recording, decomposition.settings.band, start, stop)
        residual -= reconstruct(recording, others, start, stop)
        waves: dict[int, Samples] = {}
        for id_, places in centres.items():
            if made[id_]:
                waves[id_] = made[id_][-1].wave
            else:
                first = np.sort(cut(residual, places, half), axis=0)
                waves[id_] = first[len(first) // 2] * fade
            place(residual, waves[id_], places, -1)
        for id_, places in centres.items():
            carried = min(made[id_][-1].count, CARRIED_FIRINGS) if made[id_] else 0
            if carried and places.size < MIN_FIRINGS <= made[id_][-1].count:
                continue
            change = cut(residual, places, half).sum(axis=0) * fade / (places.size + carried)
            place(residual, change, places, -1)
            from_s = start_s if made[id_] else 0.0
            made[id_].append(Template(from_s, waves[id_] + change, places.size))
    renewed = {
        id_: replace(unit, templates=tuple(made[id_])) if made.get(id_) else unit
        for id_, unit in decomposition.units.items()
    }
    return replace(decomposition, units=renewed)
