"""The progress bar of a long command."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...engine.model import Progress


@contextmanager
def progress_bar(name: str) -> Iterator["Progress"]:
    """Yield a callback that draws a bar on standard error, if that is a terminal."""
    from ...engine.model import no_progress

    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console
    from rich.text import Text

    from ...engine.readers import printable
    from ..core.forecast import Forecast
    from ..core.wording import time_left

    forecast = Forecast()

    class Left(progress.ProgressColumn):
        def render(self, task: progress.Task) -> Text:
            return Text(time_left(forecast.left_s))

    bar = progress.Progress(
        progress.TextColumn("{task.fields[name]}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        Left(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=5,
    )
    task = bar.add_task("starting", total=1, name=printable(name))

    def report(share: float, stage: str) -> None:
        forecast.note(share)
        bar.update(task, completed=share, description=stage)

    with bar:
        yield report


def import_bar(annotation: Path | None) -> AbstractContextManager["Progress"]:
    """Return the bar for opening a session, which takes time only with an annotation."""
    from ...engine.model import no_progress

    return progress_bar(annotation.name) if annotation else nullcontext(no_progress)
