"""`muapt analyze`."""

import json
from functools import partial

from typer import Context

from .info import opened
from .pages import print_page
from .parameters import Ascii, AsJson, ReadFlags, RecordingOrSession, wants_ascii, with_read_flags
from .progress import progress_bar


@with_read_flags
def analyze(
    context: Context,
    path: RecordingOrSession,
    as_json: AsJson = False,
    ascii_only: Ascii = False,
    *,
    read_flags: ReadFlags,
) -> None:
    """Measure the signal's amplitude and spectrum, and a session's trains."""
    from ..displays.analysis import analysis_blocks, train_sections

    sections = []
    with opened(path, read_flags) as (recording, session), progress_bar(path.name) as progress:
        if session:
            range_s = 0.0, recording.duration_s
            sections += train_sections(recording, session.decomposition, range_s, progress)
    if as_json:
        facts = {key: value for each in sections for key, value in each.facts().items()}
        print(json.dumps(facts, indent=2, allow_nan=False), flush=True)
    else:
        print_page(partial(analysis_blocks, sections), wants_ascii(context, ascii_only))
