"""The base of the plots that show the selected unit beside a partner."""

from collections.abc import Callable
from typing import Any

from ....engine.editing.points import likely_partners
from ....engine.model import MuaptError, Progress
from ...core.controller import Controller
from ...core.keys import Binding, both_ways, calling
from ...core.state.scene import Scene, no_unit
from .editing_screen import EditingScreen

PARTNER_KEYS: list[Binding[Any]] = [
    *both_ways(
        "pair.partner",
        ("shift+up", "shift+down"),
        "step_partner",
        "The previous/next second unit, the likeliest partner first",
    ),
    Binding("pair.number", ("p",), calling("ask_partner"), "Name the second unit", "partner"),
]


class PairScreen(EditingScreen):
    """What it shows is worked out in a job, whenever the unit or the decomposition has changed."""

    _attempted: object = None  # so that a job that was cancelled waits for the next key

    def is_ready(self, scene: Scene) -> bool:
        return scene.ranked == (scene.unit, scene.state.decomposition)

    def worked_out(self, scene: Scene, progress: Progress) -> dict[str, Any]:
        """Return the fields of the scene that make it ready. It runs in the job's thread."""
        state = scene.state
        partners = likely_partners(
            self.controller.editor.recording, state.decomposition, scene.unit, progress
        )
        same_unit = scene.ranked is not None and scene.ranked[0] == scene.unit
        kept = same_unit and scene.partner in partners
        partner = scene.partner if kept else next(iter(partners), 0)
        return {
            "ranked": (scene.unit, state.decomposition),
            "partners": partners,
            "partner": partner,
        }

    def when_ready(self, then: Callable[[], object]) -> None:
        scene = self.scene
        if not scene.unit:
            raise MuaptError(no_unit())
        if self.is_ready(scene):
            then()
            return

        def ended(changes: dict[str, Any]) -> None:
            self.change(**changes)
            then()

        self._attempted = self._asked_for()
        self.controller.compute(
            "comparing units",
            lambda progress: self.worked_out(scene, progress),
            ended,
            "Cancelled.",
        )

    def edit(self, binding: Binding[Controller]) -> None:
        self.controller.partner = self.scene.partner if self.is_ready(self.scene) else 0
        super().edit(binding)

    def prepare(self) -> None:
        if self.scene.unit and not self.controller.job:
            self.when_ready(lambda: None)

    def redraw_now(self) -> None:
        if self.app.screen is self and self._attempted != self._asked_for():  # as after an edit
            self.controller.attempt(lambda _: self.prepare())
        super().redraw_now()

    def step_partner(self, direction: int) -> None:
        def step() -> None:
            partners = self.scene.partners
            if not partners:
                raise MuaptError("There is no other unit with firings.")
            index = partners.index(self.scene.partner) + direction
            self.change(partner=partners[index % len(partners)], beside=True)

        self.when_ready(step)

    def ask_partner(self) -> None:
        def then(text: str) -> None:
            if text not in map(str, self.scene.partners):
                raise MuaptError(f"'{text}' is no other unit with firings. Give another number.")
            self.change(partner=int(text), beside=True)

        self.when_ready(lambda: self.controller.ask("The second unit", then))

    def _asked_for(self) -> object:
        scene = self.scene
        return scene.unit, scene.partner, scene.beside, scene.state.decomposition
