"""The report of the open session, as a page to scroll through."""

from typing import TYPE_CHECKING

from ....engine.model import Progress
from ...core.controller import Desk
from ...core.jobs import Job
from ...core.keys import Binding, KeyTable
from .page_screen import PageScreen, page_keys

if TYPE_CHECKING:
    from ....engine.analysis.muap.report import Site
    from .blocks import Block

_KEYS: list[Binding["ReportScreen"]] = [
    *page_keys("report", "Last page: the statistics"),
    Binding("report.renew", ("P",), lambda s: _measure(s.desk, s), "Measure again, after an undo"),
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


def open_report(desk: Desk) -> None:
    _measure(desk, None)


def _measure(desk: Desk, shown: ReportScreen | None) -> None:
    recording, decomposition = desk.state.recording, desk.state.decomposition
    sites: list[Site] = []

    def work(progress: Progress) -> None:
        from ....engine.analysis.muap.report import measure_site

        sites.append(measure_site(recording, decomposition, progress))

    def then(job: Job) -> None:
        if job.cancelled:
            desk.show(notice="The report was cancelled.")
            return
        screen = shown or ReportScreen(desk)
        screen.site = sites[0]
        screen.present(decomposition)

    desk.start("measuring", work, then)
