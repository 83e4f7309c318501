"""`muapt analyze`."""

from functools import partial
from pathlib import Path

from typer import Context

from ... import engine
from .inputs import keep_inputs, provenance, read_input
from .output import echo, echo_json, warn
from .parameters import AS_JSON, ASCII, OVERWRITE, RECORDING_OR_SESSION, flag, with_read_flags
from .progress import progress_bar
from .screens import print_page


@with_read_flags
def analyze(
    context: Context,
    path: Path = RECORDING_OR_SESSION,
    start_s: float = flag("--from", "S", "Begin at this time.", 0.0),
    stop_s: float | None = flag("--to", "S", "End at this time."),
    window_s: float | None = flag("--window", "S", "The window of the series: 0.5 s."),
    step_s: float | None = flag("--step", "S", "From window to window: its length."),
    spacing_mm: float | None = flag(
        "--spacing", "MM", "The electrode spacing, for conduction velocity."
    ),
    turn_uv: float = flag("--turn", "UV", "The least swing of a turn, in uV.", 100.0),
    csv: Path | None = flag("--csv", "FILE", "Write the series as CSV instead."),
    as_json: bool = AS_JSON,
    overwrite: bool = OVERWRITE,
    ascii_only: bool = ASCII,
    *,
    options: "engine.ReadOptions",
) -> None:
    """Measure the signal's amplitude and spectrum, and a session's trains."""
    from ...engine.analysis.signal.time_course import SignalOptions
    from ...engine.exports import files
    from ...engine.exports.provenance import recorded_beside
    from ...engine.exports.reports import signal_tables
    from ..features.report.analysis_sections import analysis_blocks, measure_sections

    wanted = SignalOptions(start_s, stop_s, window_s, step_s, spacing_mm, turn_uv)
    keep_inputs(context, path, options=options)
    if csv:
        files.require_writable(csv, overwrite=overwrite)
    with read_input(path, options) as (recording, session), progress_bar(path.name) as progress:
        decomposition = session.decomposition if session and (as_json or not csv) else None
        excluded_s = session.decomposition.excluded_s if session else ()
        course, sections = measure_sections(recording, decomposition, wanted, progress, excluded_s)
        made = provenance(context, session) if csv else {}
    if csv or as_json:
        warn(signal_tables.warnings_of(course))
    if csv:
        with recorded_beside(csv, made), files.replacing(csv, overwrite=overwrite) as scratch:
            signal_tables.write_series(course, scratch)
        echo(f"The series are in {csv}.", err=True)
    if as_json:
        facts = {key: value for each in sections for key, value in each.facts().items()}
        echo_json(facts, allow_nan=False)
    elif not csv:
        print_page(context, partial(analysis_blocks, sections))
