"""Somebody else's firings, from a session or from an annotation file."""

from pathlib import Path

from ..model import Firings
from ..readers.annotations.annotation import Annotation
from ..readers.annotations.formats import read_annotation
from .folder import is_session
from .session import Session


def read_other(path: Path) -> Annotation:
    if not is_session(path):
        return read_annotation(path)
    with Session.open(path, read_only=True) as session:
        return numbered(session.decomposition.firings)


def numbered(firings: Firings) -> Annotation:
    """Return firings whose units are called by their numbers."""
    return Annotation(firings, {unit: str(unit) for unit in sorted(set(firings.unit.tolist()))})
