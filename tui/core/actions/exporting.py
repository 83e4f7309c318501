"""Exporting from the screen: ask where, what, and whether to replace, and then write."""

import os
from functools import partial
from pathlib import Path

from ....engine.model import MuaptError, Progress
from ..controller import Controller
from ..paths import PathSuggester


def export(controller: Controller) -> None:
    controller.require_no_job()
    controller.ask(
        "Export to (csv tsv eaf ann npz json mat nwb html png svg pdf)",
        lambda typed: _ask_what(controller, typed),
        f"{controller.session.path.stem}-export.csv",
    )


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
    if taken := [target.name for target in exports.targets_of(path, what) if target.exists()]:
        write = partial(_write, controller, path, what, overwrite=True)
        controller.confirm(f"Replace {' and '.join(taken)}?", write, "Nothing was written.")
    else:
        _write(controller, path, what, overwrite=False)


def _write(controller: Controller, path: Path, what: str, *, overwrite: bool) -> None:
    from ....engine import exports

    def work(progress: Progress) -> str:
        session, select = controller.session, str(controller.selection)
        notes = exports.export(
            session, path, overwrite=overwrite, what=what, select=select, progress=progress
        )
        names = " and ".join(target.name for target in exports.targets_of(path, what))
        if notes:  # they need the line's room
            return " ".join([f"Wrote {names}.", *notes])
        chosen = f" ({select})" if select else ""
        return f"Exported the {what}{chosen} to {names} in {path.absolute().parent}."

    cancelled = "The export was cancelled, and nothing was written."
    controller.start("exporting", work, lambda job: controller.show(notice=job.result or cancelled))
