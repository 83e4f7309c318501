"""Excluding a stretch of the recording, and letting it count again."""

from dataclasses import replace

import numpy as np

from ..conditioning.exclusion import blanked
from ..model import (
    Decomposition,
    FindingKind,
    Findings,
    MuaptError,
    Progress,
    Recording,
    no_progress,
)
from ..model.stretches import in_words, inside, outside, within
from .averaging import averaged

LEAST_KEPT_S = 0.25  # a shorter part cannot give the noise's level


def exclude(
    recording: Recording,
    before: Decomposition,
    start_s: float,
    stop_s: float,
    progress: Progress = no_progress,
) -> Decomposition:
    """Take out a stretch with its firings, and average again the units that fired in it.

    A unit that fired only there goes too.
    """
    stretch = within(recording.duration_s, start_s, stop_s)
    after = emptied(replace(before, excluded_s=(*before.excluded_s, stretch)))
    if all(b - a < LEAST_KEPT_S for a, b in outside(after.excluded_s, 0, recording.duration_s)):
        raise MuaptError("That would leave no signal. Exclude less, or reject the whole session.")
    touched = set(before.firings.minus(after.firings).unit.tolist())
    for unit in touched - set(after.firings.unit.tolist()):
        after = after.without_unit(unit)
    return averaged(blanked(recording, after.excluded_s), after, touched, progress)


def include(before: Decomposition, start_s: float, stop_s: float) -> Decomposition:
    """Let a range count again. It has no firing until it is decomposed."""
    left = [part for each in before.excluded_s for part in outside(((start_s, stop_s),), *each)]
    if tuple(left) == before.excluded_s:
        excluded = in_words(before.excluded_s) or "nothing"
        raise MuaptError(f"Nothing is excluded there. What is excluded: {excluded}.")
    return replace(before, excluded_s=tuple(left))


def emptied(decomposition: Decomposition) -> Decomposition:
    """Return the decomposition with no firing or finding in its excluded stretches.

    Only a move to another site stays, since it tells the units on its two sides apart.
    """
    excluded_s, firings, rows = decomposition.excluded_s, decomposition.firings, []
    if not excluded_s:
        return decomposition
    found = decomposition.findings
    for start_s, stop_s, kind, count in zip(
        found.time_s, found.stop_s, found.kind, found.count, strict=True
    ):
        if start_s < stop_s:
            parts = outside(excluded_s, start_s, stop_s)
            rows += [(a, b, kind, round(count * (b - a) / (stop_s - start_s))) for a, b in parts]
        elif kind == FindingKind.NEW_SITE or not inside(excluded_s, np.array([start_s]))[0]:
            rows.append((start_s, stop_s, kind, count))
    findings = Findings.of(*zip(*rows, strict=True)) if rows else Findings()
    gone = inside(excluded_s, firings.time_s)
    if not gone.any() and findings == found:
        return decomposition
    return replace(decomposition, firings=firings[~gone], findings=findings)


def respecting_exclusions(before: Decomposition, after: Decomposition) -> Decomposition:
    """Return an edit's result with no excluded firing, or refuse one that the operator put."""
    if not after.excluded_s or after.firings is before.firings:
        return after
    if after.firings.by_operator[inside(after.excluded_s, after.firings.time_s)].any():
        raise MuaptError("That firing would lie in an excluded stretch. Include the stretch first.")
    return emptied(after)
