"""Choosing among the candidates."""

from ....engine.model import Candidate, MuaptError
from ..controller import Desk

NONE_CHOSEN = "No unit is chosen. Type its number, or use up and down."
NONE_YET = "There is no unit yet. Make one from this waveform with n."


def step(desk: Desk, direction: int) -> None:
    candidates, highlighted = desk.state.query.candidates, desk.state.highlighted
    if candidates:
        index = candidates.index(highlighted) + direction if highlighted in candidates else 0
        highlight(desk, candidates[index % len(candidates)])


def type_digit(desk: Desk) -> None:
    # Without a highlight, an answer that was typed ahead cannot go to the wrong unit.
    desk.show(highlighted=None)
    if candidate := desk.state.query.candidate_of(typed_unit(desk)):
        highlight(desk, candidate)


def typed_unit(desk: Desk) -> int:
    """Extend the number if some unit's begins so, and else start one.

    No timer is involved, so the same keys choose the same unit however slow the link is.
    """
    numbers = [str(unit) for unit in desk.state.decomposition.units]
    digits = desk.digits_before + desk.key
    if not any(number.startswith(digits) for number in numbers):
        digits = desk.key
    desk.show(digits=digits)
    if digits not in numbers:
        raise MuaptError(f"There is no unit {digits}.")
    return int(digits)


def chosen_unit(desk: Desk) -> int:
    """Return the highlighted unit, for an edit."""
    desk.require_no_job()
    units = desk.state.units_in_focus
    if not desk.state.decomposition.units:
        raise MuaptError(NONE_YET)
    if len(units) != 1:
        raise MuaptError("No single unit is chosen. Type its number, or use up and down.")
    return units[0]


def highlight(desk: Desk, candidate: Candidate) -> None:
    desk.show(highlighted=candidate)
    if len(candidate.units) == 1:
        desk.change_place(unit=candidate.units[0])
