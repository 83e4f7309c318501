"""The base of the plots on which the main screen's keys edit the selected unit."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from ....engine.matching.guided.candidates import SHORTEST_INTERVAL_S
from ....engine.model import MuaptError
from ...core.controller import Controller
from ...core.drawing.status import draw_notice
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable
from ...core.screens.display_screen import DisplayScreen
from ...core.state.scene import no_unit
from ...core.state.state import State
from ...plotting.canvas import Canvas

# Headings of the main screen's keys.
UNIT_EDITS = "Edit the highlighted unit", "Choose what counts"
FIRING_EDITS = "Edit a firing", "Rerun"
NEEDS_THE_SIGNAL = {"move"}  # no plot's cursor is fine enough to put a firing down
IN_FOOTER = {"delete": "delete", "mark": "mark", "merge": "merge"}
SOUGHT_S = 0.5  # the farthest from the cursor that a missed firing is sought


def _draw_notice(canvas: Canvas, state: State) -> None:
    advice = ""
    if state.mark_s is not None:
        advice = f"Marked from {state.mark_s:.3f} s to here. {key_of('cancel')} unmarks."
    draw_notice(canvas, state, advice)


class EditingScreen(DisplayScreen):
    """It borrows the keys as the operator has bound them, unless one of its own is in the way."""

    EDITS: ClassVar[tuple[str, ...]] = FIRING_EDITS + UNIT_EDITS
    draw_notice = staticmethod(_draw_notice)

    @cached_property
    def keys(self) -> KeyTable[Any]:
        own, main = super().keys, self.controller.screen.keys
        borrowed = [
            replace(
                binding,
                keys=tuple(key for key in binding.keys if not own.find(key)),
                run=partial(type(self).edit, binding=binding),
                footer=IN_FOOTER.get(binding.id, ""),
            )
            for heading in self.EDITS
            for binding in main.groups[heading]
            if binding.id not in NEEDS_THE_SIGNAL
        ]
        *first, displays, common = own.groups.items()
        return KeyTable(dict([*first, ("Edit the selected unit", borrowed), displays, common]))

    def edit(self, binding: Binding[Controller]) -> None:
        """Do as the main screen would, with the cursor on the firing and its unit chosen."""
        controller, unit = self.controller, self.scene.unit
        controller.require_no_job()
        if not unit:
            raise MuaptError(no_unit())
        time_s = self.landing_s() if self.EDITS != UNIT_EDITS else self.scene.time_s
        if binding.id == "insert":
            time_s = self._missed_firing_s()
        controller.change_place(unit=unit, time_s=time_s)
        controller.sync(query=controller.answerer.query_at(time_s, unit))
        controller.show(highlighted=controller.state.query.candidate_of(unit))
        controller.digits_before = str(unit)
        binding.run(controller)

    def back(self) -> None:
        if self.controller.state.mark_s is not None and self.cancels(self.controller.key):
            self.controller.show(mark_s=None)
        else:
            super().back()

    def _missed_firing_s(self) -> float:
        """Return where the unit fits best in its interval that holds the cursor or ends at it."""
        scene = self.scene
        ends_s = np.r_[0, scene.train.time_s, scene.state.recording.duration_s]
        after = max(int(ends_s.searchsorted(scene.time_s)), 1)
        start_s = max(ends_s[after - 1] + SHORTEST_INTERVAL_S, scene.time_s - SOUGHT_S)
        stop_s = min(ends_s[after] - SHORTEST_INTERVAL_S, scene.time_s + SOUGHT_S)
        time_s = self.controller.answerer.best_place_s(scene.unit, (start_s, stop_s))
        if time_s is None:
            raise MuaptError(
                f"Nothing like unit {scene.unit} is left in this interval. "
                f"{key_of('display.signal')} shows the signal."
            )
        return time_s
