"""Running the engine on a decomposition that exists, and saying what that changed."""

from collections.abc import Callable

from ....engine.model import Progress
from ....engine.session.comparing import changes_in_words
from ..controller import Controller
from ..jobs import BackgroundJob
from ..key_names import key_of


def rerun(controller: Controller, what: str, run: Callable[[Progress], object]) -> None:
    before, changes = controller.session.decomposition, []

    def work(progress: Progress) -> None:
        run(progress)
        changes.append(changes_in_words(before, controller.session.decomposition))

    def then(job: BackgroundJob) -> None:
        after = controller.session.decomposition
        if after is before and job.cancelled:
            controller.sync("The rerun was cancelled. Nothing was changed.")
            return
        said = f"{changes[0]}. {key_of('show_versus')} shows it" if any(changes) else ""
        controller.show(mark_s=None)
        controller.sync(f"Reran{what}: {said or 'no firing changed'}. {after.remark}".strip())

    controller.start("decomposing", work, then, holds_keys=False)
