"""`muapt batch`."""

import os
import signal
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from typer import Context, Exit

from ... import engine
from ..core.wording import counted
from .inputs import keep_inputs, provenance
from .output import echo, echo_json, echo_table
from .parameters import AS_JSON, ASSIGNMENTS, METHOD, OVERWRITE, argument, flag, with_read_flags
from .progress import progress_bar

INCOMPLETE = 3  # the exit status if some recording has no result


@with_read_flags
def batch(
    context: Context,
    paths: list[Path] = argument("FOLDER|FILES"),
    method: str = METHOD,
    assignments: list[str] | None = ASSIGNMENTS,
    jobs: int | None = flag("--jobs", "N", "Recordings at a time, instead of one for each core."),
    sessions: Path | None = flag(
        "--sessions", "FOLDER", "For the sessions, instead of the default."
    ),
    exports: list[str] | None = flag(
        "--export", "ENDING", "Also export each, such as csv. Repeatable."
    ),
    export_folder: Path | None = flag(
        "--export-folder", "FOLDER", "For exports, instead of the sessions'."
    ),
    table: Path | None = flag("--table", "FILE", "Also write the ranking as CSV."),
    as_json: bool = AS_JSON,
    overwrite: bool = OVERWRITE,
    scheduler: str | None = flag(
        "--scheduler", "ADDRESS", "Run on this Dask scheduler, or on that in this .json file."
    ),
    *,
    options: "engine.ReadOptions",
) -> None:
    """Decompose a whole study, and rank it by need of review.

    Repeat the command to resume. A session that is edited or in use is left as it is. The exit
    status is 3 if some recording has no result.
    """
    from ...engine.batch.table import is_table, rows, write_table
    from ...engine.exports.files import require_writable
    from ...engine.exports.provenance import recorded_beside
    from ...engine.methods.catalogue import changes_in

    keep_inputs(context, *paths, options=options)
    if table:
        require_writable(table, overwrite=overwrite or is_table(table))
    with _exit_on_signal(), progress_bar("batch") as bar:
        outcomes = engine.run_batch(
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
    try:
        if as_json:
            echo_json(rows(outcomes))
        else:
            _echo_ranking(outcomes)
    finally:  # also if the output is closed
        if table:
            with recorded_beside(table, provenance(context)):
                write_table(outcomes, table, overwrite=overwrite or is_table(table))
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


def _echo_ranking(outcomes: Sequence["engine.Outcome"]) -> None:
    from ...engine.exports.text import or_dash

    root = os.path.commonpath([outcome.recording.parent for outcome in outcomes])
    rows = [
        (
            outcome.recording.relative_to(root),
            outcome.status,
            or_dash(outcome.doubts, "d"),
            or_dash(outcome.estimated_accuracy, ".3f"),
            or_dash(outcome.units, "d"),
            or_dash(outcome.firings, "d"),
            outcome.session.name if outcome.session else "-",
        )
        for outcome in outcomes
    ]
    echo_table(
        [("recording", "status", "doubts", "accuracy", "units", "firings", "session"), *rows]
    )
    for row, outcome in reversed(list(zip(rows, outcomes, strict=True))):  # failures stay in view
        if outcome.message:
            echo(f"{row[0]}: {outcome.message}", err=True)
    counts = Counter(outcome.status for outcome in outcomes)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    folder = next((outcome.session.parent for outcome in outcomes if outcome.session), None)
    where = f" The sessions are in {folder}" if folder else ""
    echo(f"{counted(len(outcomes), 'recording')}: {tally}.{where}", err=True)
