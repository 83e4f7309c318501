"""A page that shows the result of a study, and exports it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....engine.model import Decomposition, MuaptError, Progress, Recording
from ..actions.exporting import ask_for_look
from ..controller import Controller
from ..keys import Binding
from ..paths import PathSuggester
from .page_screen import BlocksAt, PageScreen

if TYPE_CHECKING:
    from ....engine.exports.look import Look
    from ....engine.exports.reports.results import Result
    from ....engine.exports.reports.studied import Studied


def export_key(name: str) -> Binding[Any]:
    """Return the binding that exports a screen's `result`."""
    return Binding(
        f"{name}.export",
        ("W",),
        lambda screen: export_result(screen.controller, screen.result, name),
        "Export this result as a table, JSON or a figure",
        "export",
    )


def export_result(controller: Controller, result: "Result", name: str) -> None:
    from ....engine.exports import files_of  # slow to import
    from ....engine.exports.provenance import provenance_of
    from ....engine.exports.result_files import require_result_file, write_result

    def write(path: Path, look: "Look", overwrite: bool) -> None:
        controller.compute(
            "exporting",
            lambda _: write_result(
                result, path, provenance_of(controller.session), look, overwrite=overwrite
            ),
            lambda _: controller.show(notice=f"Exported to {path.absolute()}."),
        )

    def then(typed: str) -> None:
        if not typed:
            raise MuaptError("An export needs the name of a file. Nothing was written.")
        path = PathSuggester.path_of(typed)
        require_result_file(path, files_of(controller.session), overwrite=True)
        ask_for_look(controller, path, partial(ask_to_replace, path))

    def ask_to_replace(path: Path, look: "Look") -> None:
        if path.exists():
            question = f"Replace {path.name}?"
            controller.confirm(question, partial(write, path, look, True), "Nothing was written.")
        else:
            write(path, look, False)

    suggested = f"{controller.session.path.stem}-{name}.csv"
    controller.suggest("Export to (csv json png svg pdf)", then, suggested)


class ResultScreen(PageScreen):
    NOTE = "W exports it"

    result: "Result"

    def study(
        self, work: Callable[["Studied", Recording, Progress], "Result"], options: Any = None
    ) -> None:
        """Measure the session's trains in a job, and show the result."""

        def blocks(recording: Recording, found: Decomposition, progress: Progress) -> BlocksAt:
            from ....engine.exports.reports.studied import Studied  # slow to import
            from ..drawing.results import result_blocks

            studied = Studied.of_session(
                recording.name, found, recording.duration_s, self.controller.selection
            )
            self.result = work(studied, recording, progress)
            return partial(result_blocks, self.result)

        self.measure(blocks, options)
