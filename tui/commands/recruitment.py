"""`muapt recruitment`."""

from pathlib import Path

from typer import Context

from ..core.wording import numbers_in
from .parameters import (
    ACCEPTED,
    AS_JSON,
    ASCII,
    FROM,
    ORDER,
    OVERWRITE,
    RENUMBER,
    TITLE,
    TO,
    UNITS,
    WIDTH,
    flag,
)
from .progress import progress_bar
from .studies import RESULT_FILES, SESSION_OR_ANNOTATION, put_out, read_studied, require_exports


def recruitment(
    context: Context,
    path: Path = SESSION_OR_ANNOTATION,
    averaged: list[str] | None = flag(
        "--average", "CHANNEL", "Average it at each unit's firings, not the force. Repeatable."
    ),
    window: str = flag("--window", "BEFORE,AFTER", "The window of the averages, in ms.", ""),
    units: str | None = UNITS,
    accepted: bool = ACCEPTED,
    from_s: float | None = FROM,
    to_s: float | None = TO,
    order: str | None = ORDER,
    renumber: bool = RENUMBER,
    exports: list[Path] | None = RESULT_FILES,
    width: str = WIDTH,
    title: str | None = TITLE,
    as_json: bool = AS_JSON,
    overwrite: bool = OVERWRITE,
    ascii_only: bool = ASCII,
) -> None:
    """Measure each unit's recruitment, rates and delta F.

    For each contraction it gives the force and the rate at which each unit starts and stops, its
    rate at the peak and on the plateau, and delta F by pairs of units. It also gives
    spike-triggered averages. A table of firings gives the times and the rates alone.
    """
    from ...engine.exports.reports.recruitment import recruitment_result

    window_ms = numbers_in(window, 2)
    with read_studied(context, path) as (studied, session), progress_bar(path.name) as progress:
        require_exports(context, [session], [path])
        recording = session.recording if session else None
        result = recruitment_result(studied, recording, averaged or (), window_ms, progress)
    put_out(context, result)
