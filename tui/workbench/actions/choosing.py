"""Choosing among the candidates."""

from ....engine.model import Candidate, MuaptError
from ..desk import Desk


def step(desk: Desk, direction: int) -> None:
    candidates, highlighted = desk.state.query.candidates, desk.state.highlighted
    if candidates:
        index = candidates.index(highlighted) + direction if highlighted in candidates else 0
        _highlight(desk, candidates[index % len(candidates)])


def type_digit(desk: Desk) -> None:
    """Extend the number if some unit's begins so, and else start one.

    No timer is involved, so the same keys choose the same unit however slow the link is.
    """
    numbers = [str(unit) for unit in desk.state.decomposition.units]
    digits = desk.digits_before + desk.key
    if not any(number.startswith(digits) for number in numbers):
        digits = desk.key
    # Without a highlight, an answer that was typed ahead cannot go to the wrong unit.
    desk.show(digits=digits, highlighted=None)
    if candidate := desk.state.query.candidate_of(int(digits)):
        _highlight(desk, candidate)
    else:
        raise MuaptError(f"There is no unit {digits}.")


def _highlight(desk: Desk, candidate: Candidate) -> None:
    desk.show(highlighted=candidate)
    if len(candidate.units) == 1:
        desk.change_place(unit=candidate.units[0])
