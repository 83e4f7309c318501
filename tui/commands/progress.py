"""The progress bar of a long command."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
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

    from ...engine.readers import printable

    bar = progress.Progress(
        progress.TextColumn("{task.fields[name]}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=5,
    )
    task = bar.add_task("starting", total=1, name=printable(name))
    with bar:
        yield lambda share, stage: bar.update(task, completed=share, description=stage)
