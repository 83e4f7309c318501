"""When the session cannot be written: saying so, saving elsewhere, and taking over."""

from contextlib import suppress

from rich.text import Text

from ....engine.model import MuaptError
from ....engine.session.write_access import places_for_copy
from ....engine.storage.file_names import SUFFIX
from ..controller import Desk
from ..paths import PathSuggester


def watch(desk: Desk) -> None:
    """Tell of trouble before an edit meets it, and let an onlooker follow the writer."""
    keeper, session = desk.keeper, desk.session
    keeper.obstacle = keeper.write_access.check()
    # The other screens hold units and edits that the writer may have removed.
    if keeper.write_access.read_only and desk.screen.is_current and not desk.job:
        with suppress(MuaptError):  # what is shown stays, and the next look tries again
            keeper.write_access.catch_up()
        shown = desk.state
        if shown.decomposition is not session.decomposition or shown.notes != session.book.notes():
            desk.sync()
    if (unsaved := keeper.unsaved()) != keeper.announced:
        keeper.announced = unsaved
        if unsaved:
            desk.show(notice=unsaved.reason, refused=True)
        elif desk.state.unsaved:
            desk.show(notice="The session can be written again.", refused=False)


def save_elsewhere(desk: Desk) -> None:
    session = desk.session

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
        desk.keeper.write_access.save_as(path)
        _go_on(desk, f"Work goes on in {path}, with the whole history.")

    _refuse_during_job(desk)
    desk.ask("Save a copy as", then, str(next(places_for_copy(session.path), "")))


def take_over(desk: Desk) -> None:
    def then() -> None:
        desk.keeper.write_access.take_over()
        _go_on(desk, "You hold the session now.")

    if not desk.keeper.write_access.read_only:
        raise MuaptError("You hold this session already.")
    _refuse_during_job(desk)
    desk.confirm("Take over, and make any holder read-only?", then)


def leave(desk: Desk) -> None:
    """Quit, but not unasked while the result of a run is not in the session."""
    write_access, app = desk.keeper.write_access, desk.screen.app
    if write_access.has_unsaved_result and not desk.job:
        with suppress(MuaptError):
            write_access.save_result()
    if not write_access.has_unsaved_result:
        app.exit()
        return

    def then() -> None:
        where = Text(f"The run's result is in {write_access.spare}.")
        app.exit(message=where if write_access.spare else None)

    fate = "is only in a spare copy" if write_access.spare else "will be lost"
    desk.confirm(f"The run's result {fate}. Quit?", then)


def _refuse_during_job(desk: Desk) -> None:
    if desk.job:
        desk.require_no_job()


def _go_on(desk: Desk, notice: str) -> None:
    keeper, before = desk.keeper, desk.state.decomposition
    keeper.obstacle = keeper.write_access.check()
    try:
        keeper.write_access.save_result()
        desk.session.move_to(desk.session.place)
    finally:
        if desk.session.decomposition is not before:
            while desk.screen.app.screen is not desk.screen:
                desk.screen.app.pop_screen()
        desk.sync(notice)
