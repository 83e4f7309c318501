"""Edits of one firing."""

from dataclasses import replace

import numpy as np

from ....engine.model import Member, MuaptError
from ...core.actions.choosing import chosen_unit
from ...core.controller import Controller

NUDGE_S = 0.00005  # enough to change a sharpened spike's fit visibly, without losing it


def delete(controller: Controller) -> None:
    firing = _firing(controller)
    controller.editor.delete_firing(firing)
    controller.sync(f"Deleted the firing of {firing.unit} at {firing.time_s:.4f} s.")


def insert(controller: Controller) -> None:
    controller.require_no_job()
    new = controller.editor.add_firing(chosen_unit(controller), controller.state.place.time_s)
    _show(controller, new, f"Added a firing of {new.unit} at {new.time_s:.4f} s.")


def nudge(controller: Controller, direction: int) -> None:
    new = controller.editor.nudge_firing(_firing(controller), direction * NUDGE_S)
    _show(controller, new, f"Nudged the firing of {new.unit} to {new.time_s:.5f} s.")


def move(controller: Controller) -> None:
    """Pick up the firing at the cursor, or put down there the one that was picked up."""
    controller.require_no_job()
    firing = controller.state.carried
    if firing is None:
        controller.show(carried=_firing(controller))
        return
    new = controller.editor.move_firing(firing, firing.unit, controller.state.place.time_s)
    by_ms = 1000 * (new.time_s - firing.time_s)
    _show(controller, new, f"Moved the firing of {new.unit} by {by_ms:+.2f} ms.")


def reassign(controller: Controller) -> None:
    """Give the firing to the unit that the operator has just chosen, or else ask for one."""
    firing = _firing(controller, any_unit=True)

    def give(unit: int) -> None:
        new = controller.editor.move_firing(firing, unit, firing.time_s)
        _show(controller, new, f"Gave the firing of {firing.unit} at {new.time_s:.4f} s to {unit}.")

    def give_typed(text: str) -> None:
        if text not in map(str, controller.state.decomposition.units):
            raise MuaptError(f"There is no unit '{text}'. Nothing was changed.")
        give(int(text))

    state, units = controller.state, controller.state.units_in_focus
    chosen = controller.digits_before or state.highlighted not in state.query.candidates[:1]
    if chosen and len(units) == 1 and units[0] not in state.query.firings.unit:
        give(units[0])
    else:
        controller.ask(f"Give the firing of {firing.unit} to unit", give_typed)


def _firing(controller: Controller, *, any_unit: bool = False) -> Member:
    """Return the firing here of the unit whose number was just typed, or else the nearest."""
    controller.require_no_job()
    here, unit = controller.state.query.firings, "" if any_unit else controller.digits_before
    if unit:
        here = here.of_unit(int(unit))
    if not len(here):
        whose = f" of unit {unit}" if unit else ""
        raise MuaptError(f"There is no firing{whose} at the cursor. Move to one first.")
    index = np.abs(here.time_s - controller.state.place.time_s).argmin()
    return Member(int(here.unit[index]), float(here.time_s[index]))


def _show(controller: Controller, firing: Member, notice: str) -> None:
    """Show the edit, and highlight the firings at their present times, not at their best fit."""
    controller.sync(notice)
    query = controller.state.query
    if firing.unit in query.firings.unit:
        present = controller.editor.candidate_from(query, query.members)
        candidates = tuple(present if c.units == present.units else c for c in query.candidates)
        controller.show(query=replace(query, candidates=candidates), highlighted=present)
