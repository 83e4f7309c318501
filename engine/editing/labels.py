"""The operator's judgement of a unit: its label, and a note."""

from dataclasses import replace

from ..model import Decomposition, MuaptError
from .units import existing_unit

LABELS = ("accepted", "rejected", "mixed", "none")
LONGEST_NOTE = 200  # characters


def label_unit(before: Decomposition, unit: int, label: str, note: str = "") -> Decomposition:
    """Give a unit one of `LABELS` and a note. A rerun keeps a unit that has either."""
    if label not in LABELS:
        raise MuaptError(f"{label!r} is no label. Give {', '.join(LABELS)}.")
    old, note = existing_unit(before, unit), checked_note(note)
    flaw = label if label in ("rejected", "mixed") else ""
    kept = old.by_operator or bool(flaw or note)
    return before.with_unit(
        replace(old, accepted=label == "accepted", flaw=flaw, note=note, by_operator=kept)
    )


def label_and_note(text: str) -> tuple[str, str]:
    """Return the label with which a text begins, whole or in part, and the rest as the note."""
    word, _, note = text.strip().partition(" ")
    word = word.rstrip(":,").lower() or "none"
    return next((label for label in LABELS if label.startswith(word)), word), note


def checked_note(note: str) -> str:
    note = " ".join(note.split())
    if len(note) > LONGEST_NOTE or not note.isprintable():
        raise MuaptError(f"A note has at most {LONGEST_NOTE} printable characters. Give another.")
    return note
