"""Undo and redo, of edits and of corrections of the force or the gain."""

from collections.abc import Callable
from functools import partial

from ....engine.model import MuaptError
from ....engine.session.correcting import correction_at_hand, step_correction
from ..base_app import BaseApp
from ..controller import Controller

CORRECTION = "the correction of force and gain"


def undo(controller: Controller) -> None:
    controller.require_no_job()
    if correction_at_hand(controller.session):
        read_anew(controller, partial(step_correction, controller.session), f"Undid: {CORRECTION}.")
    elif (entry := controller.session.undo()) is None:
        raise MuaptError("There is nothing to undo.")
    else:
        controller.sync(f"Undid: {entry.label}.")


def redo(controller: Controller) -> None:
    controller.require_no_job()
    if correction_at_hand(controller.session, forward=True):
        step = partial(step_correction, controller.session, forward=True)
        read_anew(controller, step, f"Redid: {CORRECTION}.")
    elif (entry := controller.session.redo()) is None:
        raise MuaptError("There is nothing to redo.")
    else:
        controller.sync(f"Redid: {entry.label}.")


def read_anew(controller: Controller, change: Callable[[], None], notice: str) -> None:
    """Make a change to how the recording is read, and begin the workbench again on the result."""
    controller.save_status.write_access.check_writable()
    controller.start(
        "reading the recording", lambda _: change(), lambda _: follow_reading(controller, notice)
    )


def follow_reading(controller: Controller, notice: str) -> bool:
    """Begin the workbench again if the session reads its recording otherwise, and say if so."""
    if not controller.leaving and controller.session.recording is not controller.state.recording:
        controller.leaving = True
        controller.screen.app.post_message(BaseApp.RecordingReread(notice))
    return controller.leaving
