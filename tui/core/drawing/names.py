"""A unit's label on the screen."""

from ....engine.model import Unit

_SIGNS = {"accepted": "✓", "rejected": "×", "mixed": "~"}


def unit_label(unit: Unit) -> str:
    return f"{unit.id} {unit_note(unit)}".rstrip()


def unit_note(unit: Unit) -> str:
    """Return what follows its number: the sign of its label, and its name."""
    return f"{_SIGNS.get(unit.label, '')} {unit.name}".strip()
