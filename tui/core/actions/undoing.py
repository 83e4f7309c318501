"""Undo and redo."""

from ....engine.model import MuaptError
from ..controller import Controller


def undo(controller: Controller) -> None:
    controller.require_no_job()
    if (entry := controller.session.undo()) is None:
        raise MuaptError("There is nothing to undo.")
    controller.sync(f"Undid: {entry.label}.")


def redo(controller: Controller) -> None:
    controller.require_no_job()
    if (entry := controller.session.redo()) is None:
        raise MuaptError("There is nothing to redo.")
    controller.sync(f"Redid: {entry.label}.")
