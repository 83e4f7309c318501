"""When the session cannot be written: saying so, saving elsewhere, and taking over."""

from contextlib import suppress

from rich.text import Text

from ....engine.model import MuaptError
from ....engine.session.study import store_doubts
from ....engine.session.write_access import places_for_copy
from ....engine.storage.file_names import SUFFIX
from ..base_app import BaseApp
from ..controller import Controller
from ..paths import PathSuggester
from .undoing import follow_reading


def watch(controller: Controller) -> None:
    """Announce an obstacle to saving, and if read-only show the writer's latest edits."""
    save_status, session = controller.save_status, controller.session
    save_status.obstacle = save_status.write_access.check()
    # The other screens hold units and edits that the writer may have removed.
    if save_status.write_access.read_only and controller.screen.is_current and not controller.job:
        with suppress(MuaptError):  # what is shown stays, and the next look tries again
            save_status.write_access.catch_up()
        if follow_reading(controller, "The force or the gain was corrected."):
            return
        shown = controller.state
        if shown.decomposition is not session.decomposition or shown.notes != session.book.notes():
            controller.sync()
    if (unsaved := save_status.unsaved()) != save_status.announced:
        save_status.announced = unsaved
        if unsaved:
            controller.show(notice=unsaved.reason, refused=True)
        elif controller.state.unsaved:
            controller.show(notice="The session can be written again.", refused=False)


def save_elsewhere(controller: Controller) -> None:
    session = controller.session

    def then(typed: str) -> None:
        if not typed:
            raise MuaptError("A copy needs the name of a file or a folder. Nothing was written.")
        path = PathSuggester.path_of(typed).absolute()
        try:
            if typed.endswith("/") or path.is_dir():
                path /= session.path.name
        except OSError as error:
            raise MuaptError(f"{error.strerror}: {path}. Choose another place.") from error
        if path.suffix != SUFFIX:
            path = path.with_name(path.name + SUFFIX)
        controller.save_status.write_access.save_as(path)
        _resume_saving(controller, f"Work goes on in {path}, with the whole history.")

    controller.refuse_during_job()
    controller.suggest("Save a copy as", then, str(next(places_for_copy(session.path), "")))


def take_over(controller: Controller) -> None:
    def then() -> None:
        controller.save_status.write_access.take_over()
        _resume_saving(controller, "You hold the session now.")

    if not controller.save_status.write_access.read_only:
        raise MuaptError("You hold this session already.")
    controller.refuse_during_job()
    controller.confirm("Take over, and make any holder read-only?", then)


def leave(controller: Controller, *, to_next: bool = False) -> None:
    """Leave the session. If a run's result is not saved in it, ask first."""
    write_access, app = controller.save_status.write_access, controller.screen.app
    if write_access.has_unsaved_result and not controller.job:
        with suppress(MuaptError):
            write_access.save_result()
    if not write_access.has_unsaved_result:
        store_doubts(controller.session, controller.reviewer)
        controller.leaving = True
        app.post_message(BaseApp.LeaveSession(to_next))
        return

    def then() -> None:
        where = Text(f"The run's result is in {write_access.spare}.")
        app.exit(message=where if write_access.spare else None)

    fate = "is only in a spare copy" if write_access.spare else "will be lost"
    controller.confirm(f"The run's result {fate}. Quit?", then)


def _resume_saving(controller: Controller, notice: str) -> None:
    save_status, before = controller.save_status, controller.state.decomposition
    save_status.obstacle = save_status.write_access.check()
    try:
        save_status.write_access.save_result()
        controller.session.move_to(controller.session.place)
    finally:
        if controller.session.decomposition is not before:
            while controller.screen.app.screen is not controller.screen:
                controller.screen.app.pop_screen()
        if not follow_reading(controller, notice):
            controller.sync(notice)
