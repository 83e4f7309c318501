"""`muapt check`."""

import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Context

from ... import engine
from .output import echo, echo_json, echo_table, on_terminal, warn
from .parameters import (
    AS_JSON,
    ASCII,
    GRAPHICS,
    GraphicsKind,
    argument,
    flag,
    switch,
    with_read_flags,
)
from .progress import progress_bar
from .screens import show

if TYPE_CHECKING:
    from ...engine.site.watch import Watch

POLL_INTERVAL_S = 0.2


@with_read_flags
def check(
    context: Context,
    path: Path = argument("RECORDING"),
    start_s: float | None = flag("--at", "S", "Judge from this time, instead of the active part."),
    follow: bool = switch("--follow", "Watch a WFDB or raw file while it is being written."),
    target: str | None = flag(
        "--target",
        "SHAPE",
        "The force to follow: constant:LEVEL, ramp:LEVEL,RISE or "
        "trapezoid:LEVEL,RISE,HOLD[,FALL], in seconds.",
    ),
    as_json: bool = AS_JSON,
    graphics: GraphicsKind | None = GRAPHICS,
    ascii_only: bool = ASCII,
    *,
    options: "engine.ReadOptions",
) -> None:
    """Judge in seconds whether a site is worth decomposing, and say what to do if it is not.

    It writes no session.
    """
    if not follow:
        if target is not None:
            raise engine.MuaptError("--target is for a file that is being written. Add --follow.")
        _check_once(path, options, start_s, as_json)
        return
    if start_s is not None:
        raise engine.MuaptError("--follow judges the latest seconds. Leave out --at.")
    from ...engine.model.target import parse_target
    from ...engine.site.excerpt import JUDGED_S
    from ...engine.site.growing import GrowingFile
    from ...engine.site.watch import Watch

    line = None if target is None else parse_target(target)
    watch = Watch(GrowingFile(path, options, JUDGED_S), line)
    watch.poll(time.monotonic())  # so that a lasting error is raised before a screen opens
    if on_terminal() and not as_json:
        from ..features.follow.screen import FollowScreen

        show(context, first=FollowScreen(watch))
        return
    with suppress(KeyboardInterrupt):
        _print_verdicts(watch, as_json)


def _check_once(
    path: Path, options: "engine.ReadOptions", start_s: float | None, as_json: bool
) -> None:
    from ...engine.readers import read_with_options
    from ...engine.site import summary
    from ...engine.site.measures import measure
    from ...engine.site.verdict import judge

    recording = read_with_options(path, options)
    warn(recording.warnings)
    with progress_bar(recording.name) as progress:
        verdict = judge(measure(recording, start_s, progress))
    if as_json:
        facts = {"recording": recording.name, **summary.facts(verdict)}
        echo_json(facts, allow_nan=False)
        return
    echo(f"{recording.name} is {summary.headline(verdict)}")
    for reason in verdict.reasons:
        echo(f"  - {reason.finding}")
        echo(f"    {reason.advice}")
    echo("")
    echo_table(summary.measure_rows(verdict))
    if rows := summary.unit_rows(verdict):
        echo("")
        echo_table([summary.UNIT_HEADS, *rows])


def _print_verdicts(watch: "Watch", as_json: bool) -> None:
    from ...engine.site import summary
    from ...engine.site.watch import judge_tail

    printed: set[str] = set()
    while True:
        notes = [watch.waiting, *watch.notes] if watch.waiting else watch.notes
        warn(note for note in notes if note not in printed)
        printed = set(notes)
        if tail := watch.tail_to_judge():
            verdict = judge_tail(tail)
            if as_json:
                facts = {"take": tail.take, **summary.facts(verdict), **watch.force_facts()}
                echo_json(facts, indent=None, allow_nan=False)
            else:
                reasons = (f"{each.finding} {each.advice}" for each in verdict.reasons)
                units = f"Units: {len(verdict.measures.units)}."
                echo(" ".join([f"{summary.headline(verdict)}.", units, *reasons]))
        time.sleep(POLL_INTERVAL_S)
        watch.poll(time.monotonic())
