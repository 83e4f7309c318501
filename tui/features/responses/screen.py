"""Each unit's response to the chosen events, as a page to scroll through."""

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from ....engine.analysis.firing.responses import ResponseOptions
from ....engine.model import Progress, Recording, Times
from ....engine.session.events import find_events
from ...core.actions.events import chosen_source, show_events
from ...core.controller import Controller
from ...core.keys import Binding, KeyTable
from ...core.screens.page_screen import scroll_keys
from ...core.screens.result_screen import ResultScreen, export_key
from ...core.wording import numbers_in

if TYPE_CHECKING:
    from ....engine.exports.reports.results import Result
    from ....engine.exports.reports.studied import Studied

QUESTION = "Events (CSV file, channel, markers or artefacts)"
WINDOW = "before_ms", "after_ms", "bin_ms", "blank_ms"


class ResponsesScreen(ResultScreen):
    KEYS = KeyTable.of(
        "Responses",
        *scroll_keys("responses", "Last page"),
        Binding("responses.events", ("e",), lambda s: s.ask(), "Choose the events", "events"),
        Binding(
            "responses.window",
            ("w",),
            lambda s: s.ask_window(),
            "Choose the window, the bin and the blank",
            "window",
        ),
        Binding("responses.renew", ("J",), lambda s: s.renew(s.options), "Measure again"),
        export_key("responses"),
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "┊": "The event, and on a CUSUM the onset of the response",
        "CUSUM": "The running sum of the excess over the mean before the event, in its error box",
    }
    PANE = "responses"

    options = ResponseOptions()
    events: tuple[str, Times]

    def ask(self) -> None:
        session = self.controller.session

        def chosen(events: tuple[str, Times]) -> None:
            self.events = events
            show_events(self.controller, *events)
            self.renew(self.options)

        def then(text: str) -> None:
            self.controller.compute("reading events", lambda _: find_events(session, text), chosen)

        self.controller.ask(QUESTION, then, chosen_source(self.controller))

    def ask_window(self) -> None:
        def then(text: str) -> None:
            given = dict(zip(WINDOW, numbers_in(text, len(WINDOW)), strict=False))
            self.renew(replace(ResponseOptions(), **given))

        now = " ".join(f"{getattr(self.options, name):g}" for name in WINDOW)
        self.controller.ask("Before, after, bin and blank, in ms", then, now)

    def renew(self, options: ResponseOptions) -> None:
        def work(studied: "Studied", _: Recording, progress: Progress) -> "Result":
            from ....engine.exports.reports.responses import responses_result  # slow to import

            return responses_result(studied, *self.events, options, progress)

        self.study(work, options)


def open_responses(controller: Controller) -> None:
    controller.require_no_job()
    ResponsesScreen(controller).ask()
