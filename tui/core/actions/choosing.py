"""Choosing among the candidates."""

from ....engine.model import Candidate, MuaptError
from ..controller import Controller
from ..key_names import key_of


def none_chosen(what: str = "unit", up: str = "candidate_up", down: str = "candidate_down") -> str:
    return f"No {what} is chosen. Type its number, or use {key_of(up)} and {key_of(down)}."


def none_yet() -> str:
    return f"There is no unit yet. Make one from this waveform with {key_of('new_unit')}."


def step(controller: Controller, direction: int) -> None:
    candidates, highlighted = controller.state.query.candidates, controller.state.highlighted
    if candidates:
        index = candidates.index(highlighted) + direction if highlighted in candidates else 0
        highlight(controller, candidates[index % len(candidates)])


def type_digit(controller: Controller) -> None:
    # Without a highlight, an answer that was typed ahead cannot go to the wrong unit.
    controller.show(highlighted=None)
    if candidate := controller.state.query.candidate_of(typed_unit(controller)):
        highlight(controller, candidate)


def typed_unit(controller: Controller) -> int:
    """Return the unit that the digits name. A digit extends the number if any unit's begins so.

    No timer is involved, so the same keys choose the same unit however slow the link is.
    """
    numbers = [str(unit) for unit in controller.state.decomposition.units]
    digits = controller.digits_before + controller.key
    if not any(number.startswith(digits) for number in numbers):
        digits = controller.key
    controller.show(digits=digits)
    if digits not in numbers:
        raise MuaptError(f"There is no unit {digits}.")
    return int(digits)


def chosen_unit(controller: Controller) -> int:
    """Return the highlighted unit, for an edit."""
    controller.require_no_job()
    units = controller.state.units_in_focus
    if not controller.state.decomposition.units:
        raise MuaptError(none_yet())
    if len(units) != 1:
        raise MuaptError(none_chosen("single unit"))
    return units[0]


def highlight(controller: Controller, candidate: Candidate) -> None:
    controller.show(highlighted=candidate)
    if len(candidate.units) == 1:
        controller.change_place(unit=candidate.units[0])
