"""The report of the open session, as a page to scroll through."""

from functools import partial

from ....engine.model import Decomposition, Progress, Recording
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable
from ...core.screens.page_screen import BlocksAt, PageScreen, scroll_keys


class ReportScreen(PageScreen):
    KEYS = KeyTable.of(
        "Report",
        *scroll_keys("report", "Last page: the statistics"),
        Binding("report.renew", ("P",), lambda s: s.renew(), "Measure again, after an undo"),
    )
    LEGEND = {  # noqa: RUF012
        "(a)": "A measure that cannot be had; the note under its table says why",
        "┊": "On a MUAP: its onset and its end",
    }
    PANE = "report"

    def note(self) -> str:
        return f"{key_of('export')} and a name that ends in .html export it"

    def renew(self) -> None:
        session, selection = self.controller.session, self.controller.selection

        def work(recording: Recording, _: Decomposition, progress: Progress) -> BlocksAt:
            from ....engine.exports.reports.sites import site_of  # slow to import
            from .report_blocks import report_blocks

            return partial(report_blocks, [site_of(session, selection, progress, recording)])

        self.measure(work)
