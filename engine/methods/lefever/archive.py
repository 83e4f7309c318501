"""Firings that the scan no longer looks at, held apart so that its decomposition stays small."""

from dataclasses import replace

import numpy as np

from ...matching.guided.candidates import LOOK_BACK_S
from ...model import Decomposition, Firings, Times
from .rules import in_rhythm


class FiringArchive:
    def __init__(self) -> None:
        self.next_id = 1  # no id is used twice
        self._past: dict[int, list[Firings]] = {}

    def train(self, found: Decomposition, unit: int) -> Times:
        """Return all of a unit's firing times."""
        past = [piece.time_s for piece in self._past.get(unit, ())]
        return np.sort(np.concatenate([*past, found.train(unit)]))

    def trimmed(self, found: Decomposition) -> Decomposition:
        """Return the decomposition without old firings, marks and templates. Keep the firings."""
        edge_s = found.scanned_s - LOOK_BACK_S
        old = found.firings.between(-np.inf, edge_s)
        for id_ in np.unique(old.unit).tolist():
            self._past.setdefault(id_, []).append(old.of_unit(id_))
        return replace(
            found,
            units={id_: replace(u, templates=u.templates[-2:]) for id_, u in found.units.items()},
            firings=found.firings.between(edge_s, np.inf),
            marks=found.marks.between(edge_s, np.inf),
        )

    def without(self, found: Decomposition, unit: int) -> Decomposition:
        self._past.pop(unit, None)
        return found.without_unit(unit)

    def merged(self, found: Decomposition, kept: int, other: int, lag_s: float) -> Decomposition:
        """Return the decomposition with the firings of `other`, moved by the lag, in `kept`."""

        def moved(firings: Firings) -> Firings:
            times_s = np.maximum(firings.time_s + lag_s, 0)
            return Firings.of(times_s, kept, firings.confidence, False, firings.updated_template)

        if other in self._past:
            self._past.setdefault(kept, []).extend(map(moved, self._past.pop(other)))
        firings = found.firings.plus(moved(found.firings.of_unit(other)))
        return replace(found, firings=firings).without_unit(other)

    def whole(self, found: Decomposition, units: list[int], last_s: float) -> Decomposition:
        """Return these units, numbered from 1, with all their firings that are in rhythm."""
        result = Decomposition(found.settings)
        for number, id_ in enumerate(units, 1):
            pieces = [*self._past.get(id_, ()), found.firings.of_unit(id_)]
            rows = [(each.time_s, each.confidence, each.updated_template) for each in pieces]
            times_s, confidence, updated = map(np.concatenate, zip(*rows, strict=True))
            firings = Firings.of(np.minimum(times_s, last_s), number, confidence, False, updated)
            result = result.with_unit(replace(found.units[id_], id=number))
            result = replace(result, firings=result.firings.plus(in_rhythm(firings)))
        return result
