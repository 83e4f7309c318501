"""The base of the screens that show an edit before it is made."""

from collections.abc import Callable
from typing import Any

from ....engine.model import Progress
from ...core.controller import Desk
from ...core.jobs import Job
from ...core.keys import Binding
from ...core.screens.controller_screen import DeskScreen


class ProposalScreen(DeskScreen):
    """What it shows holds for one decomposition, so it closes after an undo or a redo."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.basis = desk.state  # what it was opened on

    def act(self, binding: Binding[Any], key: str) -> None:
        super().act(binding, key)
        if self.desk.state.decomposition is not self.basis.decomposition:
            self.back()

    def carry_out(
        self, stage: str, work: Callable[[Progress], object], then: Callable[[Job], object]
    ) -> None:
        """Close, and make the edit. The keys that follow wait for it, on the main screen."""
        self.desk.start(stage, work, then)
        self.back()
