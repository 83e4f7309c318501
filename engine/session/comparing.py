"""Comparing a session with firings from another session or an annotation file."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..model import Decomposition, Firings, Progress, no_progress
from ..readers.annotations.annotation import Annotation
from ..readers.annotations.formats import read_annotation
from .folder import is_session
from .session import Session

if TYPE_CHECKING:  # these import scipy, which is slow
    from ..analysis.accuracy.comparison import Disagreement
    from ..editing.side_by_side import SideBySide


def read_firings(path: Path) -> Annotation:
    """Return the firings of a session or of an annotation file."""
    if not is_session(path):
        return read_annotation(path)
    with Session.open(path, read_only=True) as session:
        return numbered(session.decomposition.firings)


def numbered(firings: Firings) -> Annotation:
    """Return firings as an annotation whose labels are the units' numbers."""
    return Annotation(firings, {unit: str(unit) for unit in sorted(set(firings.unit.tolist()))})


def changes_in_words(before: Decomposition, after: Decomposition) -> str:
    """Return how many firings were added, removed and reassigned, and the new and lost units."""
    from ..analysis.accuracy.comparison import compare

    kinds = Counter[str](each.kind for each in compare(before.firings, after.firings).disagreements)
    words = {"extra": "added", "missed": "removed", "reassigned": "reassigned"}
    changes = [f"{kinds[kind]:,} {word}" for kind, word in words.items() if kinds[kind]]
    for word, one, other in (("new", after, before), ("lost", before, after)):
        if units := sorted(one.units.keys() - other.units.keys()):
            changes.append(f"{word} MU {' '.join(map(str, units))}")
    return ", ".join(changes)


def before_rerun(session: Session) -> int | None:
    """Return the state before the last edit, if that was a run on a decomposition with firings."""
    if not (head := session.tree.head()):
        return None
    (entry,) = session.tree.entries(head, head)
    return entry.parent or None if entry.label.startswith("decompose") else None


def take_theirs(
    session: Session,
    sides: "SideBySide",
    disagreement: "Disagreement",
    progress: Progress = no_progress,
) -> "SideBySide":
    """Commit the other side's version of a disagreement, and return the new comparison.

    A unit that we lack comes with all its firings.
    """
    before, recording = sides.ours, session.recording
    if disagreement.unit_b is not None and sides.brings_unit(disagreement):
        after = sides.with_unit_of(recording, disagreement.unit_b, progress)
        session.commit(f"take MU {before.next_unit_id} from {sides.name}", before, after)
        return sides.renewed(recording, session.decomposition)
    after = sides.with_firing_of(disagreement)
    session.commit(f"take a firing's version from {sides.name}", before, after)
    gained = (disagreement.unit_b is not None) - (disagreement.unit_a is not None)
    if len(after.firings) != len(before.firings) + gained:  # it displaced a near firing
        return sides.renewed(recording, session.decomposition)
    return replace(sides, ours=after, comparison=sides.comparison.settled(disagreement))
