"""A decomposition as a `Selection` sees it."""

import math
from dataclasses import replace

import numpy as np

from ..analysis.firing.sustained import sustained_runs
from ..model import Decomposition, MuaptError
from ..model.selection import Selection
from .exclusions import emptied
from .units import renumber_units


def selected(
    found: Decomposition, selection: Selection, duration_s: float
) -> tuple[Decomposition, list[int]]:
    """Return the decomposition with all other time excluded, and the chosen units in order.

    The other units stay in it, since their potentials must still be subtracted.
    """
    if missing := [str(unit) for unit in selection.units or () if unit not in found.units]:
        known = ", ".join(map(str, found.units)) or "none"
        raise MuaptError(f"There is no unit {', '.join(missing)}. Its units are: {known}.")
    chosen = list(dict.fromkeys(selection.units or found.units))
    chosen = [unit for unit in chosen if found.units[unit].accepted or not selection.accepted]
    if selection.order:
        chosen = in_order(found, chosen, selection.order)
    start_s, stop_s = selection.range_s(duration_s)
    if (start_s, stop_s) != (0, duration_s):
        others_s = (0, start_s), (stop_s, duration_s)
        found = emptied(replace(found, excluded_s=(*found.excluded_s, *others_s)))
    if selection.renumber:
        found = renumber_units(found, {unit: n for n, unit in enumerate(chosen, 1)})
        chosen = list(range(1, len(chosen) + 1))
    return found, chosen


def in_order(found: Decomposition, units: list[int], order: str) -> list[int]:
    """Return units by number, by their first sustained firing, or from the smallest template."""

    def key(unit: int) -> tuple[float, float]:
        train_s = found.train(unit)
        if order == "number" or not train_s.size:
            return (0 if order == "number" else math.inf), unit
        if order == "size":
            wave = found.units[unit].template_at(train_s[train_s.size // 2]).wave
            return float(np.ptp(wave, axis=1).max()), unit
        runs = sustained_runs(train_s, found.excluded_s)
        return (runs[0][0] if runs else math.inf), train_s[0]

    return sorted(units, key=key)
