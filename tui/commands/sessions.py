"""`muapt` with no command: the list of sessions."""

from contextlib import suppress
from typing import TYPE_CHECKING

from typer import Context

from ... import engine
from .output import echo, echo_table, on_terminal, warn
from .screens import show

if TYPE_CHECKING:
    from ...engine.session import Summary


def show_sessions(context: Context) -> None:
    """Show the list as a screen on a terminal, and as a table anywhere else."""
    if on_terminal():
        show(context)
        return
    from ...engine.session import awaits_review, by_need_of_review, default_folder, list_sessions

    folder = default_folder()
    summaries = list_sessions(folder)
    if not summaries:
        echo(f"There is no session in {folder}. Start one with: muapt open RECORDING")
        return
    if awaits_review(summaries):
        summaries = by_need_of_review(summaries)
    rows = [
        (
            summary.name,
            summary.place.mode,
            f"{summary.place.time_s:.3f}",
            summary.units,
            summary.firings,
            summary.edits,
            _doubts(summary),
            f"{summary.modified.astimezone():%Y-%m-%d %H:%M}",
            summary.path,
            summary.state,
            summary.note,
        )
        for summary in summaries
        if not summary.problem
    ]
    figures = ("place_s", "units", "firings", "edits", "doubts")
    echo_table([("recording", "mode", *figures, "changed", "session", "state", "note"), *rows])
    warn(summary.problem for summary in summaries if summary.problem)


def _doubts(summary: "Summary") -> int | str:
    count = summary.doubts
    if count is None:
        from ...engine.session.study import doubts_if_quick

        with suppress(engine.MuaptError), engine.Session.open(summary.path, read_only=True) as own:
            count = doubts_if_quick(own)
    return "?" if count is None else count
