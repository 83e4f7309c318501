"""A screen that scrolls through a column of blocks, which were measured at one moment."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from textual.app import ComposeResult

from ....engine.model import Decomposition, Progress, Recording
from ...plotting.canvas import Canvas
from ..drawing.frame import framed
from ..keys import Binding, calling
from ..pane import Drawing
from ..state.state import State
from .controller_screen import ControllerScreen
from .list_screen import OTHER_ROWS

if TYPE_CHECKING:
    from ..drawing.blocks import Block

BlocksAt: TypeAlias = Callable[[int], Iterable["Block"]]  # gives a page's blocks at a width


def scroll_keys(name: str, last: str) -> list[Binding[Any]]:
    return [
        Binding(f"{name}.down", ("down",), lambda s: s.go(s.top + 1), "Scroll down", "scroll"),
        Binding(f"{name}.up", ("up",), lambda s: s.go(s.top - 1), "Scroll up"),
        Binding(
            f"{name}.next", ("space", "pagedown"), calling("turn", 1), "Next page", "next page"
        ),
        Binding(f"{name}.previous", ("pageup",), calling("turn", -1), "Previous page"),
        Binding(f"{name}.first", ("home",), lambda s: s.go(0), "First page"),
        Binding(f"{name}.last", ("end",), lambda s: s.go(len(s.blocks)), last),
    ]


class PageScreen(ControllerScreen):
    PANE: ClassVar[str]
    NOTE: ClassVar[str]  # beside the title

    measured: object = None  # the decomposition that the page is of
    options: Any  # those that it was measured with
    _blocks_at: BlocksAt
    top = 0  # the first block that shows

    @property
    def blocks(self) -> list["Block"]:
        return list(self._blocks_at(self.app.size.width - 2))

    def note(self) -> str:
        return self.NOTE

    def measure(
        self, work: Callable[[Recording, Decomposition, Progress], BlocksAt], options: Any = None
    ) -> None:
        """Measure in a job, and then open the screen, or keep the place on it if it is open."""
        state = self.controller.state

        def then(blocks_at: BlocksAt) -> None:
            opened = self.measured is not None
            self._blocks_at, self.measured, self.options = blocks_at, state.decomposition, options
            if opened:
                self.go(self.top)
            else:
                self.controller.open(self)

        job = partial(work, state.recording, state.decomposition)
        self.controller.compute("measuring", job, then, f"The {self.PANE} was cancelled.")

    def panes(self) -> ComposeResult:
        yield self.pane(Drawing(self.PANE, self._draw))

    def fitting(self, blocks: list["Block"]) -> int:
        """Return how many of the first blocks fill a page."""
        room = self.app.size.height - OTHER_ROWS - 1
        for count, block in enumerate(blocks):
            if (room := room - block.rows) < 0:
                return max(count, 1)
        return len(blocks)

    def turn(self, direction: int) -> None:
        ahead = self.blocks[self.top :] if direction > 0 else self.blocks[: self.top][::-1]
        self.go(self.top + direction * self.fitting(ahead))

    def go(self, top: int) -> None:
        blocks = self.blocks
        self.top = max(min(top, len(blocks) - self.fitting(blocks[::-1])), 0)

    def _draw(self, canvas: Canvas, state: State) -> None:
        rest = self.blocks[self.top :]
        shown, y = rest[: self.fitting(rest)], 0
        note = "more below, " * (len(shown) < len(rest)) + self.note()
        stale = state.decomposition is not self.measured
        body = framed(canvas, self.PANE, "out of date: measure again" if stale else note)
        for block in shown:
            block.draw(body.part(1, y, body.width - 2, block.rows))
            y += block.rows
