"""Undo and redo."""

from ....engine.model import MuaptError
from ..controller import Desk


def undo(desk: Desk) -> None:
    desk.require_no_job()
    entry = desk.session.undo()
    if entry is None:
        raise MuaptError("There is nothing to undo.")
    desk.sync(f"Undid: {entry.label}.")


def redo(desk: Desk) -> None:
    desk.require_no_job()
    entry = desk.session.redo()
    if entry is None:
        raise MuaptError("There is nothing to redo.")
    desk.sync(f"Redid: {entry.label}.")
