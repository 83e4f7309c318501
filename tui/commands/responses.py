"""`muapt responses`."""

from pathlib import Path

from typer import Context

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


def responses(
    context: Context,
    path: Path = SESSION_OR_ANNOTATION,
    events: str = flag(
        "--events",
        "FILE|CHANNEL",
        "A CSV file with time_s, a trigger channel, a marker's label, markers, or artefacts. "
        "By default the markers, or else the stimulus artefacts that were found.",
        "",
    ),
    before_ms: float = flag("--before", "MS", "The window before each event.", 200),
    after_ms: float = flag("--after", "MS", "The window after it.", 200),
    bin_ms: float = flag("--bin", "MS", "The width of a bin.", 1),
    blank_ms: float = flag("--blank", "MS", "Seek no response before this latency.", 0),
    level: float = flag("--level", "P", "The chance of a false response, for each unit.", 0.001),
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
    """Measure each unit's response to stimuli.

    It gives the peristimulus time histogram, the frequencygram and their cumulative sums, with the
    onset, size and significance of the response. A table of firings needs no recording.
    """
    from ...engine.analysis.firing.responses import ResponseOptions
    from ...engine.exports.reports.responses import responses_result
    from ...engine.session.events import find_events

    options = ResponseOptions(before_ms, after_ms, bin_ms, blank_ms, level)
    with read_studied(context, path) as (studied, session), progress_bar(path.name) as progress:
        source, events_s = find_events(session, events)
        require_exports(context, [session], [path, Path(source)])
        result = responses_result(studied, source, events_s, options, progress)
    put_out(context, result)
