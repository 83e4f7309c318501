"""Edits of single firings. Each is recorded as a decision of the operator, which a rerun keeps."""

from dataclasses import replace

from ..matching.guided.detection import SAME_FIRING_S
from ..model import Decomposition, Firings, MarkKind, Marks, Member, MuaptError, Recording
from .units import existing_unit

SKIP_REACH_S = 0.001  # a skip this near a firing that the operator places is overruled


def reject_firings(before: Decomposition, firings: Firings) -> Decomposition:
    """Remove firings, and mark them so that a rerun does not bring them back."""
    marks = before.marks.plus(Marks.of(firings.time_s, MarkKind.REJECTED, firings.unit))
    return replace(before, firings=before.firings.minus(firings), marks=marks)


def delete_firing(before: Decomposition, firing: Member) -> Decomposition:
    own = before.firings[before.firings.time_s == firing.time_s].of_unit(firing.unit)
    if not len(own):
        raise MuaptError(f"Unit {firing.unit} no longer fires at {firing.time_s:.4f} s.")
    return reject_firings(before, own)


def add_firing(recording: Recording, before: Decomposition, firing: Member) -> Decomposition:
    unit, time_s = existing_unit(before, firing.unit).id, firing.time_s
    if not 0 <= time_s < recording.duration_s:
        raise MuaptError(f"A firing must lie between 0 and {recording.duration_s:g} s.")
    span = time_s - SAME_FIRING_S, time_s + SAME_FIRING_S
    if len(there := before.firings.between(*span).of_unit(unit)):
        raise MuaptError(
            f"Unit {unit} already fires at {there.time_s[0]:.4f} s. Choose another unit or place."
        )
    near = before.marks.between(time_s - SKIP_REACH_S, time_s + SKIP_REACH_S)
    overruled = before.marks.between(*span).of_unit(unit).plus(near[near.kind == MarkKind.SKIPPED])
    return replace(
        before,
        firings=before.firings.plus(Firings.of(time_s, unit, by_operator=True)),
        marks=before.marks.minus(overruled),
    )


def move_firing(
    recording: Recording, before: Decomposition, firing: Member, to: Member
) -> Decomposition:
    """Give a firing another time, another unit, or both."""
    return add_firing(recording, delete_firing(before, firing), to)
