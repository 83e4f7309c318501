"""Exporting from the screen: ask where, what, how wide and whether to replace, and then write."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ....engine.model import MuaptError, Progress
from ..controller import Controller
from ..paths import PathSuggester

if TYPE_CHECKING:
    from ....engine.exports.look import Look


def export(controller: Controller) -> None:
    controller.require_no_job()
    controller.suggest(
        "Export to (csv tsv eaf ann npz json mat nwb html png svg pdf)",
        lambda typed: _ask_what(controller, typed),
        f"{controller.session.path.stem}-export.csv",
    )


def ask_for_look(controller: Controller, path: Path, then: Callable[["Look"], object]) -> None:
    """Ask for a figure's width and title, and pass them on. Any other file needs neither."""
    from ....engine.exports.look import COLUMNS_MM, FIGURE_ENDINGS, PLAIN, Look  # slow to import

    def with_width(typed: str) -> None:
        named = (name for name in COLUMNS_MM if name.startswith(typed.lower()))
        look = Look(next(named, typed) if typed else PLAIN.width)
        controller.ask("Title (enter for none)", lambda title: then(Look(look.width, title)))

    if path.suffix.lower() in FIGURE_ENDINGS:
        controller.ask("Width: double (enter) or single column, or mm", with_width)
    else:
        then(PLAIN)


def _ask_what(controller: Controller, typed: str) -> None:
    from ....engine import exports  # slow to import

    path = PathSuggester.path_of(typed)
    if not typed or os.fspath(path) == exports.STANDARD_OUTPUT:
        raise MuaptError("An export needs the name of a file. Nothing was written.")
    default, *others = contents = exports.contents_of(path)

    def then(answer: str) -> None:
        fitting = [what for what in contents if what.startswith(answer.lower())]
        _ask_to_replace(controller, path, fitting[0] if len(fitting) == 1 else answer or default)

    if others:
        controller.ask(f"What: {default} (enter), {', '.join(others)}", then)
    else:
        then(default)


def _ask_to_replace(controller: Controller, path: Path, what: str) -> None:
    from ....engine import exports

    with exports.keeping(partial(exports.files_of, controller.session)):
        exports.require_exportable(path, overwrite=True, what=what)
    taken = [target.name for target in exports.targets_of(path, what) if target.exists()]

    def then(look: "Look") -> None:
        write = partial(_write, controller, path, what, look, overwrite=bool(taken))
        if taken:
            controller.confirm(f"Replace {' and '.join(taken)}?", write, "Nothing was written.")
        else:
            write()

    ask_for_look(controller, path, then)


def _write(controller: Controller, path: Path, what: str, look: "Look", *, overwrite: bool) -> None:
    from ....engine import exports

    def work(progress: Progress) -> str:
        session, select = controller.session, str(controller.selection)
        notes = exports.export(
            session,
            path,
            overwrite=overwrite,
            what=what,
            select=select,
            width=look.width,
            title=look.title,
            progress=progress,
        )
        names = " and ".join(target.name for target in exports.targets_of(path, what))
        if notes:  # they need the line's room
            return " ".join([f"Wrote {names}.", *notes])
        chosen = f" ({select})" if select else ""
        return f"Exported the {what}{chosen} to {names} in {path.absolute().parent}."

    cancelled = "The export was cancelled, and nothing was written."
    controller.start("exporting", work, lambda job: controller.show(notice=job.result or cancelled))
