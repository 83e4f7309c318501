"""`muapt analyze`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from .inputs import read_input
from .output import echo, echo_json, warn
from .pages import print_page
from .parameters import (
    Ascii,
    AsJson,
    Overwrite,
    ReadFlags,
    RecordingOrSession,
    wants_ascii,
    with_read_flags,
)
from .progress import progress_bar


@with_read_flags
def analyze(
    context: Context,
    path: RecordingOrSession,
    start_s: Annotated[float, Option("--from", metavar="S", help="Begin at this time.")] = 0.0,
    stop_s: Annotated[float | None, Option("--to", metavar="S", help="End at this time.")] = None,
    window_s: Annotated[
        float | None, Option("--window", metavar="S", help="The window of the series: 0.5 s.")
    ] = None,
    step_s: Annotated[
        float | None, Option("--step", metavar="S", help="From window to window: its length.")
    ] = None,
    spacing_mm: Annotated[
        float | None,
        Option("--spacing", metavar="MM", help="The electrode spacing, for conduction velocity."),
    ] = None,
    turn_uv: Annotated[
        float, Option("--turn", metavar="UV", help="The least swing of a turn, in uV.")
    ] = 100.0,
    csv: Annotated[
        Path | None, Option("--csv", metavar="FILE", help="Write the series as CSV instead.")
    ] = None,
    as_json: AsJson = False,
    overwrite: Overwrite = False,
    ascii_only: Ascii = False,
    *,
    read_flags: ReadFlags,
) -> None:
    """Measure the signal's amplitude and spectrum, and a session's trains."""
    from ...engine.analysis.signal.time_course import SignalOptions
    from ...engine.exports import files, files_of
    from ...engine.exports.reports import signal_tables
    from ..features.report.analysis_sections import analysis_blocks, measure_sections

    options = SignalOptions(start_s, stop_s, window_s, step_s, spacing_mm, turn_uv)
    with read_input(path, read_flags) as (recording, session), progress_bar(path.name) as progress:
        if csv:
            inputs = files_of(session) if session else (*recording.files, *recording.force_files)
            files.require_other_than([csv], inputs)
            files.require_writable(csv, overwrite=overwrite)
        decomposition = session.decomposition if session and (as_json or not csv) else None
        course, sections = measure_sections(recording, decomposition, options, progress)
    if csv or as_json:
        warn(signal_tables.warnings_of(course))
    if csv:
        with files.replacing(csv, overwrite=overwrite) as scratch:
            signal_tables.write_series(course, scratch)
        echo(f"The series are in {csv}.", err=True)
    if as_json:
        facts = {key: value for each in sections for key, value in each.facts().items()}
        echo_json(facts, allow_nan=False)
    elif not csv:
        print_page(partial(analysis_blocks, sections), wants_ascii(context, ascii_only))
