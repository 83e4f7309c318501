"""The report of the open session, as a page to scroll through."""

from typing import TYPE_CHECKING

from ....engine.model import Progress
from ...core.controller import Controller
from ...core.keys import Binding, KeyTable
from .page_screen import PageScreen, scroll_keys

if TYPE_CHECKING:
    from ....engine.analysis.muap.report import Site
    from .blocks import Block

_KEYS: list[Binding["ReportScreen"]] = [
    *scroll_keys("report", "Last page: the statistics"),
    Binding(
        "report.renew", ("P",), lambda s: _measure(s.controller, s), "Measure again, after an undo"
    ),
]


class ReportScreen(PageScreen):
    KEYS = KeyTable({"Report": _KEYS})
    LEGEND = {  # noqa: RUF012
        "(a)": "A measure that cannot be had; the note under its table says why",
        "┊": "On a MUAP: its onset and its end",
    }
    PANE = "report"
    NOTE = "W and a name that ends in .html export it"

    site: "Site"

    def blocks_at(self, width: int) -> list["Block"]:
        from .report_blocks import report_blocks  # off the way to the first frame

        return list(report_blocks([self.site], width))


def open_report(controller: Controller) -> None:
    _measure(controller, None)


def _measure(controller: Controller, shown: ReportScreen | None) -> None:
    recording, decomposition = controller.state.recording, controller.state.decomposition

    def work(progress: Progress) -> "Site":
        from ....engine.analysis.muap.report import measure_site

        return measure_site(recording, decomposition, progress)

    def then(site: "Site") -> None:
        screen = shown or ReportScreen(controller)
        screen.site = site
        screen.present(decomposition)

    controller.compute("measuring", work, then, "The report was cancelled.")
