"""The doubts as a list, to see what is left and to go to any of them."""

from textual.app import ComposeResult

from ....engine.model import MuaptError
from ....engine.review import Doubt
from ...core.controller import Controller
from ...core.drawing.frame import ROWS_ABOVE_LIST, page_with
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable, calling
from ...core.pane import Drawing
from ...core.screens.controller_screen import ControllerScreen
from ...core.state.state import State
from ...plotting.canvas import Canvas
from . import doubt_actions as reviewing
from .doubts_drawing import draw_doubts, draw_notice_or_errors

PAGE = 20
FAR = 10**9


def open_doubts(controller: Controller) -> None:
    reviewing.require_review_mode(controller)
    controller.show()  # which starts the search of a long record
    controller.open(DoubtsScreen(controller))


class DoubtsScreen(ControllerScreen):
    KEYS = KeyTable.of(
        "Doubts",
        Binding("doubts.go", ("enter",), lambda s: s.go(), "Go to this doubt", "go to it"),
        Binding("doubts.kind", ("tab",), lambda s: s.next_kind(), "List one kind only", "kind"),
        Binding("doubts.up", ("up",), calling("step", -1), "The doubt above"),
        Binding("doubts.down", ("down",), calling("step", 1), "The doubt below"),
        Binding("doubts.page_up", ("pageup",), calling("step", -PAGE), "A page up"),
        Binding("doubts.page_down", ("pagedown",), calling("step", PAGE), "A page on"),
        Binding("doubts.first", ("home",), calling("step", -FAR), "The worst doubt"),
        Binding("doubts.last", ("end",), calling("step", FAR), "The least doubt"),
    )
    draw_notice = staticmethod(draw_notice_or_errors)

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._kind = ""  # the only one that is listed
        self._chosen = controller.state.doubt

    @property
    def listed(self) -> list[Doubt]:
        return [doubt for doubt in self._doubts if self._kind in ("", doubt.kind)]

    @property
    def index(self) -> int:
        """The chosen doubt's row, which moves as the search adds other doubts."""
        listed = self.listed
        return listed.index(self._chosen) if self._chosen in listed else 0

    def panes(self) -> ComposeResult:
        yield self.pane(Drawing("doubts", self._draw))

    def step(self, rows: int) -> None:
        self.choose(self.index + rows)

    def choose(self, index: int) -> None:
        if listed := self.listed:
            self._chosen = listed[min(max(index, 0), len(listed) - 1)]

    def next_kind(self) -> None:
        kinds = ["", *dict.fromkeys(doubt.kind for doubt in self._doubts), ""]
        self._kind = kinds[kinds.index(self._kind) + 1] if self._kind in kinds else ""

    def go(self) -> None:
        if not (listed := self.listed):
            raise MuaptError(f"There is no doubt to go to. {key_of('back')} goes back.")
        reviewing.to_doubt(self.controller, listed[self.index])
        self.back()

    def clicked(self, pane: str, column: int, row: int) -> None:
        if pane == "doubts" and row >= ROWS_ABOVE_LIST:
            height = self.query_one("#doubts").size.height
            first = page_with(self.index, len(self.listed), height - ROWS_ABOVE_LIST).start
            self.choose(first + row - ROWS_ABOVE_LIST)

    @property
    def _doubts(self) -> tuple[Doubt, ...]:
        known_doubts = self.controller.state.known_doubts
        return known_doubts.doubts if known_doubts else ()

    def _draw(self, canvas: Canvas, _: State) -> None:
        draw_doubts(canvas, self.listed, self.index, self._kind)
