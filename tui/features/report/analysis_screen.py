"""The analysis of the open session's signal and trains, as a page to scroll through."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ....engine.model import Decomposition, MuaptError, Progress, Recording
from ...core.controller import Controller
from ...core.keys import Binding, KeyTable, calling
from ...core.screens.page_screen import BlocksAt, PageScreen, scroll_keys

if TYPE_CHECKING:
    from ....engine.analysis.signal.time_course import SignalOptions

_RANGE = calling("ask", "From and to, in s (empty: all)", "start_s", "stop_s")
_WINDOW = calling("ask", "Window, and any step, in s", "window_s", "step_s")
_SPACING = calling("ask", "Electrode spacing, in mm", "spacing_mm")
_TURN = calling("ask", "Least swing of a turn, in uV", "turn_uv")
_KEYS: list[Binding["AnalysisScreen"]] = [
    *scroll_keys("analysis", "Last page"),
    Binding("analysis.range", ("t",), _RANGE, "Choose the time range", "range"),
    Binding("analysis.window", ("w",), _WINDOW, "Choose the window and its step", "window"),
    Binding(
        "analysis.spacing",
        ("d",),
        _SPACING,
        "Give the electrode spacing, for conduction velocity",
        "spacing",
    ),
    Binding("analysis.turn", ("T",), _TURN, "Choose the threshold of a turn"),
    Binding("analysis.renew", ("Z",), lambda s: s.renew(s.options), "Measure again"),
]


class AnalysisScreen(PageScreen):
    KEYS = KeyTable({"Analysis": _KEYS})
    LEGEND = {  # noqa: RUF012
        "-": "A measure that cannot be had; the note under its table says why",
        "┊": "On a spectrum: the median frequency, and any dip",
    }
    PANE = "analysis"
    NOTE = "muapt analyze writes it as JSON or CSV"

    options: "SignalOptions"

    def renew(self, options: "SignalOptions") -> None:
        def work(recording: Recording, found: Decomposition, progress: Progress) -> BlocksAt:
            from .analysis_sections import analysis_blocks, measure_sections  # slow to import

            _, sections = measure_sections(recording, found, options, progress, found.excluded_s)
            return partial(analysis_blocks, sections)

        self.measure(work, options)

    def ask(self, label: str, *fields: str) -> None:
        """Ask for a number for each option. One that is left out returns to its default."""

        def then(text: str) -> None:
            given = {field: getattr(type(self.options), field) for field in fields}
            try:
                numbers = [float(word) for word in text.split()]
                given |= dict(zip(fields[: len(numbers)], numbers, strict=True))
            except ValueError:
                wanted = "a number" if len(fields) == 1 else "one or two numbers, such as 1 2.5"
                raise MuaptError(f"{text} is not understood. Type {wanted}.") from None
            self.renew(replace(self.options, **given))

        self.controller.ask(label, then)


def open_analysis(controller: Controller) -> None:
    from ....engine.analysis.signal.time_course import SignalOptions

    AnalysisScreen(controller).renew(SignalOptions())
