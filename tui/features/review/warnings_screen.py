"""What is amiss in the recording, as a list, to go to each place."""

import textwrap

import numpy as np
from textual.app import ComposeResult

from ....engine.analysis.signal.findings import each_in_words
from ....engine.conditioning.faults import place_words
from ....engine.model import MuaptError
from ....engine.model.stretches import inside
from ....engine.readers import printable
from ...core.drawing.frame import framed
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable
from ...core.pane import Drawing
from ...core.screens.list_screen import ListScreen, page_keys
from ...core.state.state import State
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, PLAIN

PLACE_COLUMNS = 26


class WarningsScreen(ListScreen):
    KEYS = KeyTable.of(
        "Warnings",
        Binding("warnings.go", ("enter",), lambda s: s.go(), "Go to this place", "go there"),
        *page_keys("warnings"),
    )

    @property
    def count(self) -> int:
        return len(self._rows())

    def panes(self) -> ComposeResult:
        yield self.pane(Drawing("list", self._draw))

    def go(self) -> None:
        rows = self._rows()
        if not rows or (time_s := rows[self.chosen][0]) is None:
            raise MuaptError(f"There is no place to go to here. {key_of('back')} goes back.")
        self.controller.move_to(time_s)
        self.back()

    def _rows(self) -> list[tuple[float | None, str]]:
        state, width = self.controller.state, max(self.app.size.width - 4, 20)
        rows: list[tuple[float | None, str]] = [
            (None, line)
            for warning in state.recording.warnings
            for line in textwrap.wrap(printable(warning), width, subsequent_indent="  ")
        ]
        excluded_s = state.decomposition.excluded_s
        rows += [(a, f"{place_words(a, b):<{PLACE_COLUMNS}}Excluded") for a, b in excluded_s]
        for fault in state.faults:
            rows += [
                (place_s[0], f"{place_words(*place_s):<{PLACE_COLUMNS}}{fault.headline}")
                for place_s in fault.places_s
                if not inside(excluded_s, np.array(place_s)).all()
            ]
            if rest := fault.count - len(fault.places_s):
                rows.append((None, f"{fault.headline} in {rest:,} later places too."))
        findings = state.decomposition.findings
        return rows + [
            (float(time_s), f"{place_words(time_s, stop_s):<{PLACE_COLUMNS}}{words}")
            for time_s, stop_s, words in zip(
                findings.time_s, findings.stop_s, each_in_words(findings), strict=True
            )
        ]

    def _draw(self, canvas: Canvas, _: State) -> None:
        body, rows = framed(canvas, "warnings about the recording"), self._rows()
        heading = (
            "What the reader, the signal checks and the automatic run found"
            if rows
            else "Nothing is amiss."
        )
        body.text(
            2, 0, "The signal is still being checked." if self.controller.check else heading, FAINT
        )
        for y, index in enumerate(self.page, 1):
            chosen = index == self.chosen
            body.text(0, y, ("▸ " if chosen else "  ") + rows[index][1], BOLD if chosen else PLAIN)
