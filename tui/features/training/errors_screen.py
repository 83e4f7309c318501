"""The walk through the errors of an exercise."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.readers.annotations.annotation import Annotation
from ...core.controller import Controller
from ...core.drawing import disagreements as drawn
from ...core.drawing.signal import SIGNAL
from ...core.keys import KeyTable
from ...core.pane import Drawing
from ...core.screens.controller_screen import COMMON
from ...core.screens.disagreements_screen import DisagreementsScreen, stepping_keys
from ...core.screens.display_screen import AMPLITUDE, TO_SIGNAL
from ...core.state.scene import Scene
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, NOTICE

if TYPE_CHECKING:
    from ....engine.training import Score

SIDES = drawn.Sides("yours", "truth", "errors", "over the residual with this error mended")


class ErrorsScreen(DisagreementsScreen):
    DEFAULT_CSS = "ErrorsScreen #score { height: 1; }"
    KEYS = KeyTable.of(
        "The errors of an exercise",
        *stepping_keys("errors", ("Previous error", "Next error"), back_footer="previous"),
        *AMPLITUDE,
        TO_SIGNAL,
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "truth": "The true firings, under your numbers, over the residual with this error mended",
        "7'": "A true unit that you lack",
        "-": "That side has no firing here",
    }
    _score: "Score"

    def __init__(self, controller: Controller, truth: Annotation) -> None:
        super().__init__(controller)
        self._truth = truth

    @classmethod
    def default_keys(cls, main_keys: KeyTable[Any]) -> KeyTable[Any]:
        """Return the keys without undo, redo and the displays, which would outdate the score."""
        common = [each for each in COMMON.bindings if each.id not in ("screen.undo", "screen.redo")]
        return KeyTable(cls.KEYS.groups | dict.fromkeys(COMMON.groups, common))

    def plots(self) -> ComposeResult:
        yield self.scene_pane(Drawing("score", self._draw_score))
        yield self.pane(SIGNAL)
        truth, *tables = (
            replace(each, draw=partial(each.draw, sides=SIDES))  # type: ignore[call-arg]
            for each in (drawn.THEIRS, drawn.DISAGREEMENTS, drawn.PAIRS)
        )
        yield self.scene_pane(truth)
        with Horizontal(id="tables"):
            yield from map(self.scene_pane, tables)

    def mark_again(self) -> None:
        from ....engine.training import score_answers  # scipy is slow to import

        self._score, versus = score_answers(self.controller.state.decomposition, self._truth)
        self.controller.scene = replace(self.scene, versus=versus, disagreement=0)

    def step(self, count: int) -> None:
        if self._score.errors:
            super().step(count)

    def by_page(self, direction: int) -> None:
        self.step(direction * max(self.canvas("disagreements").height - 2, 1))

    def on_unmount(self) -> None:
        """Drop the truth from the scene, so that the comparison cannot take firings from it."""
        if self.controller.scene:
            self.controller.scene = replace(self.controller.scene, versus=None, disagreement=0)

    def _draw_score(self, canvas: Canvas, _: Scene) -> None:
        canvas.text(1, 0, str(self._score), BOLD)

    def _draw_readout(self, canvas: Canvas, scene: Scene) -> None:
        from ....engine.training import explain

        error = drawn.at_cursor(scene)
        text = explain(scene.versus, error) if scene.versus and error else "There is no error."
        canvas.text(1, 0, text, NOTICE | BOLD)
