"""Edits of a whole unit."""

from ...core.actions.choosing import chosen_unit
from ...core.controller import Desk
from ...core.drawing.names import unit_label
from ...core.jobs import Job
from ...core.wording import counted


def delete(desk: Desk) -> None:
    unit, before = chosen_unit(desk), desk.state.decomposition
    desk.editor.delete_unit(unit)
    firings = counted(before.train(unit).size, "firing")
    desk.sync(f"Deleted unit {unit_label(before.units[unit])} with its {firings}.")


def reaverage(desk: Desk) -> None:
    unit, before = chosen_unit(desk), desk.state.decomposition

    def then(job: Job) -> None:
        done = f"Averaged unit {unit} from its {counted(before.train(unit).size, 'firing')}."
        report(desk, job, done, unit)

    desk.start("averaging", lambda progress: desk.editor.reaverage_unit(unit, progress), then)


def name(desk: Desk) -> None:
    unit = chosen_unit(desk)

    def then(text: str) -> None:
        desk.editor.name_unit(unit, text)
        _stay_on(desk, unit, f"Unit {unit} " + (f"is named {text}." if text else "has no name."))

    desk.ask(f"Name of unit {unit}", then, desk.state.decomposition.units[unit].name)


def accept(desk: Desk) -> None:
    unit = chosen_unit(desk)
    accepted = not desk.state.decomposition.units[unit].accepted
    desk.editor.accept_unit(unit, accepted)
    outcome = "accepted: no rerun will change it" if accepted else "open to reruns again"
    _stay_on(desk, unit, f"Unit {unit} is {outcome}.")


def report(desk: Desk, job: Job, done: str, unit: int) -> None:
    """Show the outcome of a job that edits a unit, and that may have been cancelled too late."""
    unchanged = desk.session.decomposition is desk.state.decomposition
    _stay_on(desk, unit, "Cancelled. Nothing was changed." if job.cancelled and unchanged else done)


def _stay_on(desk: Desk, unit: int, notice: str) -> None:
    """Keep the unit highlighted, so that the next key goes to it too."""
    desk.sync(notice)
    desk.show(highlighted=desk.state.query.candidate_of(unit))
