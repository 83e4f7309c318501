"""The report of the open session, as a page to scroll through."""

from typing import TYPE_CHECKING

from textual.app import ComposeResult

from ...engine.model import Progress
from ..displays.frame import framed
from ..jobs import Job
from ..keys import Binding, KeyTable
from ..plotting.canvas import Canvas
from ..widgets.pane import Display
from ..workbench.desk import Desk
from ..workbench.state import State
from .chooser import OTHER_ROWS
from .desk_screen import DeskScreen

if TYPE_CHECKING:
    from ...engine.analysis.muap_report import Site
    from ..displays.blocks import Block

_KEYS: list[Binding["ReportScreen"]] = [
    Binding("report.down", ("down",), lambda s: s.go(s.top + 1), "Scroll down", "scroll"),
    Binding("report.up", ("up",), lambda s: s.go(s.top - 1), "Scroll up"),
    Binding(
        "report.next",
        ("space", "pagedown"),
        lambda s: s.go(s.top + s.fitting(s.blocks[s.top :])),
        "Next page",
        "next page",
    ),
    Binding(
        "report.previous",
        ("pageup",),
        lambda s: s.go(s.top - s.fitting(s.blocks[: s.top][::-1])),
        "Previous page",
    ),
    Binding("report.first", ("home",), lambda s: s.go(0), "First page"),
    Binding("report.last", ("end",), lambda s: s.go(len(s.blocks)), "Last page: the statistics"),
    Binding("report.renew", ("P",), lambda s: _measure(s.desk, s), "Measure again, after an undo"),
]


class ReportScreen(DeskScreen):
    KEYS = KeyTable({"Report": _KEYS})
    LEGEND = {  # noqa: RUF012
        "(a)": "A measure that cannot be had; the note under its table says why",
        "┊": "On a MUAP: its onset and its end",
    }

    site: "Site"
    measured: object  # the decomposition that `site` is of
    top = 0  # the first block that shows

    @property
    def blocks(self) -> list["Block"]:
        from ..displays.report import report_blocks  # off the way to the first frame

        return list(report_blocks([self.site], self.app.size.width - 2))

    def panes(self) -> ComposeResult:
        yield self.pane(Display("report", self._draw))

    def fitting(self, blocks: list["Block"]) -> int:
        """Return how many of the first blocks fill a page."""
        room = self.app.size.height - OTHER_ROWS - 1
        for count, block in enumerate(blocks):
            if (room := room - block.rows) < 0:
                return max(count, 1)
        return len(blocks)

    def go(self, top: int) -> None:
        blocks = self.blocks
        self.top = max(min(top, len(blocks) - self.fitting(blocks[::-1])), 0)

    def _draw(self, canvas: Canvas, state: State) -> None:
        rest = self.blocks[self.top :]
        shown, y = rest[: self.fitting(rest)], 0
        note = (
            "more below, " * (len(shown) < len(rest)) + "W and a name that ends in .html export it"
        )
        stale = state.decomposition is not self.measured
        body = framed(canvas, "report", "out of date: measure again" if stale else note)
        for block in shown:
            block.draw(body.part(1, y, body.width - 2, block.rows))
            y += block.rows


def open_report(desk: Desk) -> None:
    _measure(desk, None)


def _measure(desk: Desk, shown: ReportScreen | None) -> None:
    recording, decomposition = desk.state.recording, desk.state.decomposition
    sites: list[Site] = []

    def work(progress: Progress) -> None:
        from ...engine.analysis.muap_report import measure_site

        sites.append(measure_site(recording, decomposition, progress))

    def then(job: Job) -> None:
        if job.cancelled:
            desk.show(notice="The report was cancelled.")
            return
        screen = shown or ReportScreen(desk)
        screen.site, screen.measured = sites[0], decomposition
        if shown:
            shown.go(shown.top)
        else:
            desk.open(screen)

    desk.start("measuring", work, then)
