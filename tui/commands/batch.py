"""`muapt batch`."""

import os
import signal
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..core.wording import counted
from .output import echo, echo_json, echo_table
from .parameters import AsJson, Assignments, Method, Overwrite, ReadFlags, with_read_flags
from .progress import progress_bar

if TYPE_CHECKING:
    from ...engine.batch import Outcome

INCOMPLETE = 3  # the exit status if some recording has no result


@with_read_flags
def batch(
    paths: Annotated[
        list[Path], Argument(metavar="FOLDER|FILES", readable=False, show_default=False)
    ],
    method: Method = "auto",
    assignments: Assignments = None,
    jobs: Annotated[
        int | None,
        Option("--jobs", metavar="N", help="Recordings at a time, instead of one for each core."),
    ] = None,
    sessions: Annotated[
        Path | None,
        Option("--sessions", metavar="FOLDER", help="For the sessions, instead of the default."),
    ] = None,
    exports: Annotated[
        list[str] | None,
        Option("--export", metavar="ENDING", help="Also export each, such as csv. Repeatable."),
    ] = None,
    export_folder: Annotated[
        Path | None,
        Option("--export-folder", metavar="FOLDER", help="For exports, instead of the sessions'."),
    ] = None,
    table: Annotated[
        Path | None, Option("--table", metavar="FILE", help="Also write the ranking as CSV.")
    ] = None,
    as_json: AsJson = False,
    overwrite: Overwrite = False,
    scheduler: Annotated[
        str | None,
        Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
    ] = None,
    *,
    read_flags: ReadFlags,
) -> None:
    """Decompose a whole study, and rank it by need of review.

    Repeat the command to resume. A session that is edited or in use is left as it is. The exit
    status is 3 if some recording has no result.
    """
    from ...engine.batch import run_batch
    from ...engine.batch.table import require_writable_table, rows, write_table
    from ...engine.methods.catalogue import changes_in
    from ...engine.readers import ReadOptions

    options = ReadOptions.of(**read_flags)
    if table:
        require_writable_table(table, overwrite=overwrite)
    with _exit_on_signal(), progress_bar("batch") as bar:
        outcomes = run_batch(
            paths,
            options=options,
            method=method,
            settings=changes_in(assignments),
            jobs=jobs,
            sessions=sessions,
            exports=exports or (),
            export_folder=export_folder,
            overwrite=overwrite,
            scheduler=scheduler,
            progress=bar if sys.stderr.isatty() else lambda _, stage: echo(stage, err=True),
        )
    if as_json:
        echo_json(rows(outcomes))
    else:
        _echo_ranking(outcomes)
    if table:
        write_table(outcomes, table, overwrite=overwrite)
    if not all(outcome.ok for outcome in outcomes):
        raise Exit(INCOMPLETE)


@contextmanager
def _exit_on_signal() -> Iterator[None]:
    """Turn SIGINT and SIGTERM into `SystemExit`, unless they are ignored, as under nohup."""

    def stop(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    caught = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, stop) for number in caught}
    try:
        yield
    except SystemExit:
        echo("muapt: stopped. Repeat the command to resume.", err=True)
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _echo_ranking(outcomes: Sequence["Outcome"]) -> None:
    from ...engine.exports.text import or_dash

    root = os.path.commonpath([outcome.recording.parent for outcome in outcomes])
    rows = [
        (
            outcome.recording.relative_to(root),
            outcome.status,
            or_dash(outcome.estimated_errors, ".0f"),
            or_dash(outcome.estimated_accuracy, ".3f"),
            or_dash(outcome.units, "d"),
            or_dash(outcome.firings, "d"),
            outcome.session.name if outcome.session else "-",
        )
        for outcome in outcomes
    ]
    echo_table(
        [("recording", "status", "errors", "accuracy", "units", "firings", "session"), *rows]
    )
    for row, outcome in reversed(list(zip(rows, outcomes, strict=True))):  # failures stay in view
        if outcome.message:
            echo(f"{row[0]}: {outcome.message}", err=True)
    counts = Counter(outcome.status for outcome in outcomes)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    folder = next((outcome.session.parent for outcome in outcomes if outcome.session), None)
    where = f" The sessions are in {folder}" if folder else ""
    echo(f"{counted(len(outcomes), 'recording')}: {tally}.{where}", err=True)
