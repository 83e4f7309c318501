"""Each unit's recruitment in each contraction, as a page to scroll through."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from ....engine.model import Progress, Recording
from ...core.keys import Binding, KeyTable
from ...core.screens.page_screen import scroll_keys
from ...core.screens.result_screen import ResultScreen, export_key
from ...core.wording import numbers_in

if TYPE_CHECKING:
    from ....engine.exports.reports.results import Result
    from ....engine.exports.reports.studied import Studied


class RecruitmentScreen(ResultScreen):
    KEYS = KeyTable.of(
        "Recruitment",
        *scroll_keys("recruitment", "Last page: the averages"),
        Binding(
            "recruitment.average",
            ("a",),
            lambda s: s.ask_channels(),
            "Choose the channels to average",
            "average",
        ),
        Binding(
            "recruitment.window", ("w",), lambda s: s.ask_window(), "Choose the averages' window"
        ),
        Binding("recruitment.renew", ("y",), lambda s: s.renew(*s.options), "Measure again"),
        export_key("recruitment"),
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "3": "On the force: where unit 3 starts or stops",
        "┊": "On the force: the plateau. On an average: the firing",
    }
    PANE = "recruitment"

    def ask_channels(self) -> None:
        def then(text: str) -> None:
            self.renew([name.strip() for name in text.split(",") if name.strip()], self.options[1])

        self.controller.ask("Average these channels, parted by commas (empty: the force)", then)

    def ask_window(self) -> None:
        self.controller.ask(
            "Before and after a firing, in ms (empty: the usual)",
            lambda text: self.renew(self.options[0], numbers_in(text, 2)),
        )

    def renew(self, channels: Sequence[str] = (), window_ms: Sequence[float] = ()) -> None:
        def work(studied: "Studied", recording: Recording, progress: Progress) -> "Result":
            from ....engine.exports.reports.recruitment import recruitment_result  # slow to import

            return recruitment_result(studied, recording, channels, window_ms, progress)

        self.study(work, (channels, window_ms))
