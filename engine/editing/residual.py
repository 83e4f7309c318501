"""Decomposing what the present firings leave unexplained."""

from dataclasses import replace

from ..methods import decompose
from ..model import Decomposition, Firings, Progress, Recording, no_progress


def search_residual(
    recording: Recording, before: Decomposition, progress: Progress = no_progress
) -> Decomposition:
    """Keep every firing, and add those that a run finds in the residual, of old or new units."""
    fixed = Firings.of(before.firings.time_s, before.firings.unit, by_operator=True)
    found = decompose(recording, given=replace(before, firings=fixed), progress=progress)
    return replace(found, firings=found.firings.minus(fixed).plus(before.firings))
