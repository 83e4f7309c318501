"""What an exercise adds to the main screen: its score, on a key and at the end of the scan."""

from dataclasses import replace

from ....engine.readers.annotations.annotation import Annotation
from ...core.controller import Action, Controller
from ...core.keys import Binding, KeyTable
from .errors_screen import ErrorsScreen


class Scorer:
    def __init__(self, truth: Annotation) -> None:
        self._truth, self._scan_ended = truth, False

    def show(self, controller: Controller) -> None:
        controller.require_no_job()
        screen = ErrorsScreen(controller, self._truth)
        controller.scene = replace(screen.scene, origin_s=controller.state.place.time_s)
        screen.mark_again()
        controller.open(screen)
        screen.step(0)

    def show_at_end_of_scan(self, controller: Controller) -> None:
        on_top = controller.screen.app.screen is controller.screen
        if controller.state.guided and not controller.job and on_top:
            ended_before, self._scan_ended = self._scan_ended, controller.state.pending is None
            if self._scan_ended and not ended_before:
                controller.attempt(self.show)


def with_score_key(main_keys: KeyTable[Controller], show_score: Action) -> KeyTable[Controller]:
    """Return the main screen's keys, with the score in place of the comparison."""
    (versus,) = (each for each in main_keys.bindings if each.id == "show_versus")
    score = Binding(
        "training.score", versus.keys, show_score, "Score what has been scanned", "score"
    )
    others = {
        heading: [each for each in group if each is not versus]
        for heading, group in main_keys.groups.items()
    }
    return KeyTable({"Training": [score], **others})
