"""Jumps through the history, and writing checkpoints and notes."""

from collections.abc import Callable

from ....engine.model import MuaptError
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.wording import counted


def jump(controller: Controller, edit: int) -> None:
    """Return the session to its state after an edit."""
    session = controller.session

    def then(_: BackgroundJob) -> None:
        if session.tree.head() != edit:
            controller.sync("The jump was cancelled, and nothing has changed.")
            return
        found = session.decomposition
        counts = f"{counted(len(found.units), 'unit')} and {counted(len(found.firings), 'firing')}"
        controller.sync(f"Went from edit {origin} to {edit}, with {counts}.")

    controller.require_no_job()
    if (origin := session.tree.head()) == edit:
        raise MuaptError(f"You are already at edit {edit}.")
    controller.start("jumping", lambda progress: session.jump_to(edit, progress=progress), then)


def name_checkpoint(controller: Controller, edit: int | None = None) -> None:
    """Ask for a name for the state after an edit, by default the present one."""
    state = controller.session.tree.head() if edit is None else edit

    def then(name: str) -> None:
        controller.session.book.add_checkpoint(name, state)
        controller.show(notice=f"Edit {state} is now the checkpoint '{name}'.")

    controller.ask(f"Checkpoint at edit {state}", then)


def write_note(controller: Controller, written: Callable[[int], object] | None = None) -> None:
    """Ask for a note at the cursor, and pass its number to `written`."""
    time_s = controller.state.place.time_s

    def then(text: str) -> None:
        book = controller.session.book
        note = book.add_note(time_s, text)
        controller.show(notes=book.notes(), notice=f"Noted at {time_s:.3f} s.")
        if written:
            written(note)

    controller.ask(f"Note at {time_s:.3f} s", then)
