"""Jumps through the history, and writing checkpoints and notes."""

from collections.abc import Callable

from ....engine.model import MuaptError
from ...core.controller import Desk
from ...core.jobs import Job
from ...core.wording import counted


def jump(desk: Desk, edit: int) -> None:
    """Stand at the state after an edit."""
    session = desk.session

    def then(_: Job) -> None:
        if session.tree.head() != edit:
            desk.sync("The jump was cancelled, and nothing has changed.")
            return
        found = session.decomposition
        counts = f"{counted(len(found.units), 'unit')} and {counted(len(found.firings), 'firing')}"
        desk.sync(f"Went from edit {origin} to {edit}, with {counts}.")

    desk.require_no_job()
    if (origin := session.tree.head()) == edit:
        raise MuaptError(f"You are already at edit {edit}.")
    desk.start("jumping", lambda progress: session.jump_to(edit, progress=progress), then)


def name_checkpoint(desk: Desk, edit: int | None = None) -> None:
    """Ask for a name for the state after an edit, by default the present one."""
    state = desk.session.tree.head() if edit is None else edit

    def then(name: str) -> None:
        desk.session.book.add_checkpoint(name, state)
        desk.show(notice=f"Edit {state} is now the checkpoint '{name}'.")

    desk.ask(f"Checkpoint at edit {state}", then)


def write_note(desk: Desk, written: Callable[[int], object] | None = None) -> None:
    """Ask for a note at the cursor, and pass its number to `written`."""
    time_s = desk.state.place.time_s

    def then(text: str) -> None:
        book = desk.session.book
        note = book.add_note(time_s, text)
        desk.show(notes=book.notes(), notice=f"Noted at {time_s:.3f} s.")
        if written:
            written(note)

    desk.ask(f"Note at {time_s:.3f} s", then)
