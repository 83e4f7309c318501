"""The workbench of an exercise, and the walk through its errors."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.containers import Horizontal

from ...engine.readers.annotations.annotation import Annotation
from ...engine.session import Session
from ..displays.signal import SIGNAL
from ..displays.views import versus as drawn
from ..keys import Binding, KeyTable
from ..plotting.canvas import Canvas
from ..plotting.ink import BOLD, NOTICE
from ..widgets.pane import Display
from ..workbench.desk import Desk
from ..workbench.scene import Scene
from .desk_screen import COMMON
from .main import MainScreen
from .views.base import AMPLITUDE, TO_SIGNAL
from .views.versus import VersusScreen, stepping_keys

if TYPE_CHECKING:
    from ...engine.training import Score

SIDES = drawn.Sides("yours", "truth", "errors", "over the residual with this error mended")


class TrainingScreen(MainScreen):
    """The key of the two decompositions shows the score, and so does the end of the scan."""

    def __init__(self, session: Session, truth: Annotation) -> None:
        super().__init__(session)
        self._truth, self._ended = truth, False

    @classmethod
    def default_keys(cls) -> KeyTable[Any]:
        table = super().default_keys()
        (versus,) = (each for each in table.bindings if each.id == "show_versus")
        score: Binding[Desk] = Binding(
            "training.score", versus.keys, _show_score, "Score what has been scanned", "score"
        )
        others = {
            heading: [each for each in group if each is not versus]
            for heading, group in table.groups.items()
        }
        return KeyTable({"Training": [score], **others})

    def redraw_now(self) -> None:
        super().redraw_now()
        state = self.desk.state
        if state.guided and not self.desk.job and self.app.screen is self:
            ended_before, self._ended = self._ended, state.pending is None
            if self._ended and not ended_before:
                self.desk.attempt(_show_score)


def _show_score(desk: Desk) -> None:
    assert isinstance(desk.screen, TrainingScreen)
    desk.require_no_job()
    screen = ErrorsScreen(desk, desk.screen._truth)
    desk.scene = replace(desk.scene or Scene(desk.state), origin_s=desk.state.place.time_s)
    screen.mark_again()
    desk.open(screen)
    screen.step(0)


class ErrorsScreen(VersusScreen):
    DEFAULT_CSS = "ErrorsScreen #score { height: 1; }"
    NAME = ""
    KEYS = KeyTable(
        {
            "The errors of an exercise": [
                *stepping_keys("errors", ("Previous error", "Next error"), back_footer="previous"),
                *AMPLITUDE,
                TO_SIGNAL,
            ]
        }
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "truth": "The true firings, under your numbers, over the residual with this error mended",
        "7'": "A true unit that you lack",
        "-": "That side has no firing here",
    }
    _score: "Score"

    def __init__(self, desk: Desk, truth: Annotation) -> None:
        super().__init__(desk)
        self._truth = truth

    @classmethod
    def default_keys(cls) -> KeyTable[Any]:
        """An undo would change what is being judged, and another display would replace it."""
        common = [each for each in COMMON.bindings if each.id not in ("screen.undo", "screen.redo")]
        return KeyTable(cls.KEYS.groups | dict.fromkeys(COMMON.groups, common))

    def plots(self) -> ComposeResult:
        yield self.scene_pane(Display("score", self._draw_score))
        yield self.pane(SIGNAL)
        truth, *tables = (
            replace(each, draw=partial(each.draw, sides=SIDES))  # type: ignore[call-arg]
            for each in (drawn.THEIRS, drawn.DISAGREEMENTS, drawn.PAIRS)
        )
        yield self.scene_pane(truth)
        with Horizontal(id="tables"):
            yield from map(self.scene_pane, tables)

    def mark_again(self) -> None:
        from ...engine.training import mark  # scipy is slow to import

        self._score, versus = mark(self.desk.state.decomposition, self._truth)
        self.desk.scene = replace(self.scene, versus=versus, disagreement=0)

    def prepare(self) -> None:
        """Nothing changes while the errors are shown."""

    def step(self, count: int) -> None:
        if self._score.errors:
            super().step(count)

    def by_page(self, direction: int) -> None:
        self.step(direction * max(self.canvas("disagreements").height - 2, 1))

    def on_unmount(self) -> None:
        """The other displays must not offer the truth to be taken over."""
        if self.desk.scene:
            self.desk.scene = replace(self.desk.scene, versus=None, disagreement=0)

    def _draw_score(self, canvas: Canvas, _: Scene) -> None:
        canvas.text(1, 0, str(self._score), BOLD)

    def _draw_readout(self, canvas: Canvas, scene: Scene) -> None:
        from ...engine.training import explain

        error = drawn.at_cursor(scene)
        text = explain(scene.versus, error) if scene.versus and error else "There is no error."
        canvas.text(1, 0, text, NOTICE | BOLD)
