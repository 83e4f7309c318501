"""The remedy for a doubt about a whole train, and the record of its being kept as it is."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..editing import previews
from ..editing.labels import label_unit
from ..editing.previews import NothingFoundError, Preview
from ..editing.units import vouching
from ..identity.splitting import SPLIT_NATS
from ..matching.guided.candidates import lifted_query
from ..matching.guided.detection import ScanSignal
from ..model import Decomposition, MarkKind, Marks, Progress
from .doubt import Doubt, Remedy
from .residual_doubts import new_unit_preview


def train_remedy(
    signal: ScanSignal, found: Decomposition, doubt: Doubt, progress: Progress
) -> Remedy:
    """Return the remedy with its preview. Its query is the unit's firing nearest the doubt."""
    preview, time_s = _preview(signal, found, doubt, progress), doubt.time_s
    if doubt.unit:
        train_s = found.train(doubt.unit)
        time_s = float(train_s[np.abs(train_s - time_s).argmin()])
    query = lifted_query(signal, found, time_s, doubt.unit)
    return Remedy(
        **vars(query),
        doubt=doubt,
        proposed=query.candidate_of(doubt.unit),
        action=preview.action,
        basis=found,
        preview=preview,
    )


def kept(before: Decomposition, doubt: Doubt) -> Decomposition:
    """Record that the train is right as it is, so that this is not asked again."""
    if doubt.kind == "recurring":
        return replace(before, marks=before.marks.plus(Marks.of(doubt.times_s, MarkKind.ANSWERED)))
    unit = replace(before.units[doubt.unit], by_operator=True)
    if doubt.kind == "artefact":
        return before.with_unit(replace(unit, genuine=True))
    if doubt.kind == "mixed":
        return before.with_unit(replace(unit, unmixed=True))
    if doubt.kind in ("pieces", "locked"):
        return before.with_unit(replace(unit, distinct_from=(*unit.distinct_from, doubt.other)))
    after = vouching(before, doubt.unit, *doubt.times_s)
    return vouching(after, doubt.other, *doubt.times_s) if doubt.other else after


def _preview(signal: ScanSignal, found: Decomposition, doubt: Doubt, progress: Progress) -> Preview:
    recording, unit = signal.recording, doubt.unit
    range_s = doubt.time_s, (*doubt.times_s, np.inf)[1]
    match doubt.kind:
        case "artefact":
            return previews.delete_preview(recording, found, unit)
        case "pieces" | "locked":
            return previews.merge_preview(recording, found, doubt.other, unit, doubt.lag_s)
        case "swapped":
            return previews.swap_preview(recording, found, (unit, doubt.other), range_s)
        case "changed":
            return previews.split_off_preview(recording, found, unit, range_s)
        case "lost":
            return previews.recovery_preview(signal, found, unit, sum(doubt.times_s) / 2, progress)
        case "mixed":
            return _split_or_label(signal, found, unit, progress)
    return new_unit_preview(signal, found, np.array(doubt.times_s))


def _split_or_label(
    signal: ScanSignal, found: Decomposition, unit: int, progress: Progress
) -> Preview:
    """Return the best split, or if none gives two units the label that says what the train is."""
    with suppress(NothingFoundError):
        best = previews.split_previews(signal.recording, found, unit, progress)[0]
        if best.nats < SPLIT_NATS:
            return best
    whole = previews.delete_preview(signal.recording, found, unit)
    return replace(
        whole,
        action=f"label unit {unit} mixed",
        after=whole.before,
        apply=lambda _: label_unit(found, unit, "mixed", found.units[unit].note),
    )
