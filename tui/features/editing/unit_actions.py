"""Edits of a whole unit."""

from functools import partial

from ...core.actions.choosing import chosen_unit
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.wording import counted


def reaverage(controller: Controller) -> None:
    unit = chosen_unit(controller)
    firings = counted(controller.state.decomposition.train(unit).size, "firing")
    then = partial(report, controller, f"Averaged unit {unit} from its {firings}.", unit)
    controller.start("averaging", partial(controller.editor.reaverage_unit, unit), then)


def name(controller: Controller) -> None:
    unit = chosen_unit(controller)

    def then(text: str) -> None:
        controller.editor.name_unit(unit, text)
        outcome = f"is named {text}" if text else "has no name"
        _stay_on(controller, unit, f"Unit {unit} {outcome}.")

    controller.ask(f"Name of unit {unit}", then, controller.state.decomposition.units[unit].name)


def accept(controller: Controller) -> None:
    unit = chosen_unit(controller)
    accepted = not controller.state.decomposition.units[unit].accepted
    controller.editor.accept_unit(unit, accepted)
    outcome = "accepted: no rerun will change it" if accepted else "open to reruns again"
    _stay_on(controller, unit, f"Unit {unit} is {outcome}.")


def report(controller: Controller, done: str, unit: int, job: BackgroundJob) -> None:
    """Show `done` after a job that edits a unit, unless it was cancelled before any change."""
    unchanged = controller.session.decomposition is controller.state.decomposition
    notice = "Cancelled. Nothing was changed." if job.cancelled and unchanged else done
    _stay_on(controller, unit, notice)


def _stay_on(controller: Controller, unit: int, notice: str) -> None:
    """Keep the unit highlighted, so that the next key goes to it too."""
    controller.sync(notice)
    controller.show(highlighted=controller.state.query.candidate_of(unit))
