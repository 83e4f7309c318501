"""Edits of one firing."""

from dataclasses import replace

import numpy as np

from ....engine.model import Member, MuaptError
from ...core.actions.choosing import chosen_unit
from ...core.controller import Desk

NUDGE_S = 0.00005  # a sharpened spike's fit changes visibly, and is not lost


def delete(desk: Desk) -> None:
    firing = _firing(desk)
    desk.editor.delete_firing(firing)
    desk.sync(f"Deleted the firing of {firing.unit} at {firing.time_s:.4f} s.")


def insert(desk: Desk) -> None:
    desk.require_no_job()
    new = desk.editor.add_firing(chosen_unit(desk), desk.state.place.time_s)
    _show(desk, new, f"Added a firing of {new.unit} at {new.time_s:.4f} s.")


def nudge(desk: Desk, direction: int) -> None:
    new = desk.editor.nudge_firing(_firing(desk), direction * NUDGE_S)
    _show(desk, new, f"Nudged the firing of {new.unit} to {new.time_s:.5f} s.")


def move(desk: Desk) -> None:
    """Pick up the firing at the cursor, or put down there the one that was picked up."""
    desk.require_no_job()
    firing = desk.state.carried
    if firing is None:
        desk.show(carried=_firing(desk))
        return
    new = desk.editor.move_firing(firing, firing.unit, desk.state.place.time_s)
    by_ms = 1000 * (new.time_s - firing.time_s)
    _show(desk, new, f"Moved the firing of {new.unit} by {by_ms:+.2f} ms.")


def reassign(desk: Desk) -> None:
    """Give the firing to the unit that the operator has just chosen, or else ask for one."""
    firing = _nearest_firing(desk)

    def give(unit: int) -> None:
        new = desk.editor.move_firing(firing, unit, firing.time_s)
        _show(desk, new, f"Gave the firing of {firing.unit} at {new.time_s:.4f} s to {unit}.")

    def give_typed(text: str) -> None:
        if text not in map(str, desk.state.decomposition.units):
            raise MuaptError(f"There is no unit '{text}'. Nothing was changed.")
        give(int(text))

    state, units = desk.state, desk.state.units_in_focus
    chosen = desk.digits_before or state.highlighted not in state.query.candidates[:1]
    if chosen and len(units) == 1 and units[0] not in state.query.firings.unit:
        give(units[0])
    else:
        desk.ask(f"Give the firing of {firing.unit} to unit", give_typed)


def _firing(desk: Desk) -> Member:
    """Return the firing here of the unit whose number was just typed, or else the nearest."""
    return _nearest_firing(desk, int(desk.digits_before) if desk.digits_before else None)


def _nearest_firing(desk: Desk, unit: int | None = None) -> Member:
    desk.require_no_job()
    here = desk.state.query.firings if unit is None else desk.state.query.firings.of_unit(unit)
    if not len(here):
        whose = "" if unit is None else f" of unit {unit}"
        raise MuaptError(f"There is no firing{whose} at the cursor. Move to one first.")
    index = np.abs(here.time_s - desk.state.place.time_s).argmin()
    return Member(int(here.unit[index]), float(here.time_s[index]))


def _show(desk: Desk, firing: Member, notice: str) -> None:
    """Highlight the firings here just as they now lie, which need not be where they fit best."""
    desk.sync(notice)
    query = desk.state.query
    if firing.unit in query.firings.unit:
        present = desk.editor.candidate_from(query, query.members)
        candidates = tuple(present if c.units == present.units else c for c in query.candidates)
        desk.show(query=replace(query, candidates=candidates), highlighted=present)
