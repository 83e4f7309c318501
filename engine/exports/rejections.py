"""Saying that an output holds what the operator has rejected. Nothing is dropped unasked."""

from collections.abc import Iterable

from ..model import Unit


def rejection_warnings(name: str, units: Iterable[Unit], session_state: str = "") -> list[str]:
    """Return a sentence if the session is rejected, and one if some of its chosen units are."""
    warnings = [f"The session of {name} is marked as rejected."] * (session_state == "rejected")
    if flawed := ", ".join(f"MU {unit.id} ({unit.flaw})" for unit in units if unit.flaw):
        warnings.append(f"{name} includes {flawed}. Choose the accepted units to leave such out.")
    return warnings
