"""This session's units beside another's: the links, their templates, and renumbering."""

from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult

from ....engine.model import Decomposition, MuaptError, Progress
from ....engine.session.events import file_near
from ...core.controller import Controller
from ...core.drawing.frame import draw_wrapped, framed, joined, shown_of
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable
from ...core.pane import Drawing
from ...core.screens.list_screen import ListScreen, row_keys
from ...core.screens.result_screen import export_key
from ...core.state.state import State
from ...plotting.canvas import Canvas
from ...plotting.ink import FAINT, NOTICE, PLAIN, REVERSE
from ...plotting.table import Columns

if TYPE_CHECKING:
    from ....engine.analysis.tracking.series import Members, Series, Track
    from ....engine.exports.reports.results import Result
    from ....engine.exports.reports.studied import Studied

HEADS = "theirs", "ours", "confidence", "distance", "decided by"
COLUMNS = Columns([8, 6, 12, 10, 12])
CAUTION_ROWS = 2


class TrackingScreen(ListScreen):
    """The other session is the first of the series, so its numbers are those to take."""

    KEYS = KeyTable.of(
        "Tracking",
        *row_keys("tracking"),
        Binding("tracking.link", ("c",), lambda s: s.ask_link(), "Choose its partner", "link"),
        Binding("tracking.unlink", ("x",), lambda s: s.unlink(), "They are two units", "unlink"),
        Binding(
            "tracking.renumber",
            ("R",),
            lambda s: s.renumber(),
            "Give this session the other one's numbers",
            "renumber",
        ),
        Binding("tracking.other", ("o", "T"), lambda s: s.ask(), "Choose the session", "other"),
        export_key("tracking"),
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "confidence": "The probability that the two are one unit",
        "distance": "Between the templates: 0 is equal, and unrelated units are seldom under 0.15",
        "overlaid": "Ours in grey, less the change of gain and sharpness that all units share",
    }

    name_typed = ""
    measured: Decomposition | None = None
    studied: list["Studied"]
    series: "Series"
    decided: list["Members"]
    tracks: list["Track"]
    result: "Result"

    @property
    def count(self) -> int:
        return len(self.tracks)

    @property
    def room(self) -> int:
        return max(self.query_one("#list").size.height - 2 - CAUTION_ROWS, 1)

    def panes(self) -> ComposeResult:
        yield self.pane(Drawing("list", self._draw_list))
        yield self.pane(Drawing("templates", self._draw_templates))

    def ask(self) -> None:
        self.controller.ask("The other session's file", self._compare, self.name_typed)

    def ask_link(self) -> None:
        theirs, ours = self.tracks[self.chosen].members

        def then(text: str) -> None:
            if not text.isdecimal():
                raise MuaptError(f"{text or 'That'} is not a unit's number. Type one.")
            self._decide((theirs, int(text)) if theirs else (int(text), ours))

        question = f"Their {theirs} is our unit" if theirs else f"Our {ours} is their unit"
        self.controller.ask(question, then)

    def unlink(self) -> None:
        theirs, ours = self.tracks[self.chosen].members
        if not (theirs and ours):
            raise MuaptError(f"This unit has no partner. {key_of('tracking.link')} gives it one.")
        self._decide((theirs, None), (None, ours))

    def renumber(self) -> None:
        from ....engine.analysis.tracking.series import numbers_in_session
        from ....engine.session.tracking import renumber

        session = self.controller.session
        self.controller.require_no_job()
        if session.decomposition is not self.measured:
            remedy = f"Press {key_of('tracking.other')} and enter."
            raise MuaptError(f"The units have changed since they were compared. {remedy}")
        name = self.studied[0].name
        renumber(session, numbers_in_session(self.tracks, 1), f"renumber as in {name}")
        undo = key_of("undo")
        self.controller.sync(f"The units now have the numbers of {name}. {undo} takes that back.")
        self.back()

    def _compare(self, text: str) -> None:
        session = self.controller.session
        found = session.decomposition
        if (path := file_near(session, text)) is None:
            raise MuaptError(f"There is no file {text}. Give a session's name or its path.")
        if path.samefile(session.path):
            raise MuaptError("That is this session. Name one of another recording.")

        def work(progress: Progress) -> tuple[list["Studied"], "Series"]:
            from ....engine.analysis.tracking.series import compare_sessions  # slow to import
            from ....engine.exports.reports.studied import Studied
            from ....engine.session.tracking import read_earlier

            both = [*read_earlier([path]), (session.recording, found)]
            named = zip((path.name, session.path.name), both, strict=True)
            studied = [Studied.of_session(name, own, r.duration_s) for name, (r, own) in named]
            return studied, compare_sessions(both, progress)

        def then(compared: tuple[list["Studied"], "Series"]) -> None:
            opened, self.measured, self.name_typed = self.measured is not None, found, text
            (self.studied, self.series), self.decided, self.chosen = compared, [], 0
            self._decide()
            if not opened:
                self.controller.open(self)

        self.controller.compute("tracking", work, then, "The tracking was cancelled.")

    def _decide(self, *rows: "Members") -> None:
        """Add the operator's rows, in place of any that share a unit with them, and link anew."""
        from ....engine.analysis.tracking.series import find_tracks
        from ....engine.exports.reports.tracking import tracking_result

        named = {member for row in rows for member in enumerate(row) if member[1]}
        decided = [row for row in self.decided if not named & set(enumerate(row))] + list(rows)
        self.tracks, self.decided = find_tracks(self.series, decided), decided
        self.result = tracking_result(self.studied, self.series, self.tracks)
        self.choose([t.members for t in self.tracks].index(rows[0]) if rows else self.chosen)
        self.controller.show()

    def _draw_list(self, canvas: Canvas, state: State) -> None:
        stale = state.decomposition is not self.measured
        note = "out of date: press o" if stale else f"theirs is {self.studied[0].name}"
        title, rows = self.result.title.lower(), self.result.tables[0].rows
        body = framed(canvas, title, joined(shown_of(len(self.page), self.count), note))
        body.text(1, 0, COLUMNS.line(HEADS), FAINT)
        for y, index in enumerate(self.page, 1):
            ink = REVERSE if index == self.chosen else PLAIN
            body.text(1, y, COLUMNS.line(rows[index][1:]), ink)
        draw_wrapped(body, 1, len(self.page) + 1, " ".join(self.result.cautions), NOTICE)

    def _draw_templates(self, canvas: Canvas, _: State) -> None:
        from ....engine.exports.reports.tracking import track_charts
        from ...core.drawing.results import draw_charts

        charts = track_charts(self.series, self.tracks[self.chosen], ("theirs", "ours"))
        draw_charts(charts, 3, framed(canvas, "templates"))


def open_tracking(controller: Controller) -> None:
    controller.require_no_job()
    TrackingScreen(controller).ask()
