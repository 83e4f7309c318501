"""The base of the screens that show an edit before it is made."""

from collections.abc import Callable
from typing import Any

from ...core.controller import Controller
from ...core.jobs import BackgroundJob, Work
from ...core.keys import Binding
from ...core.screens.controller_screen import ControllerScreen


class ProposalScreen(ControllerScreen):
    """It closes when the decomposition changes, as after an undo, since it is then out of date."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.basis = controller.state  # what it was opened on

    def act(self, binding: Binding[Any], key: str) -> None:
        super().act(binding, key)
        if self.controller.state.decomposition is not self.basis.decomposition:
            self.back()

    def carry_out(self, stage: str, work: Work, then: Callable[[BackgroundJob], object]) -> None:
        """Close, and make the edit. The keys that follow wait for it, on the main screen."""
        self.controller.start(stage, work, then)
        self.back()
