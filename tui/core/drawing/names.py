"""A unit's label on the screen."""

from ....engine.model import Unit


def unit_label(unit: Unit) -> str:
    return f"{unit.id} {unit_note(unit)}".rstrip()


def unit_note(unit: Unit) -> str:
    """Return what follows its number: a tick if it is accepted, and its name."""
    return f"{'✓' * unit.accepted} {unit.name}".strip()
