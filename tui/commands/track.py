"""`muapt track`."""

from contextlib import ExitStack
from pathlib import Path

from typer import Context

from ... import engine
from .inputs import read_session
from .output import echo
from .parameters import AS_JSON, ASCII, OVERWRITE, TITLE, WIDTH, argument, flag, switch
from .progress import progress_bar
from .studies import RESULT_FILES, put_out, require_exports


def track(
    context: Context,
    sessions: list[Path] = argument("SESSION SESSION..."),
    links: list[str] | None = flag(
        "--link", "UNIT,UNIT...", "Decide a row yourself, with - for no unit: 3,5. Repeatable."
    ),
    renumber: bool = switch("--renumber", "Give the later sessions the first one's numbers."),
    exports: list[Path] | None = RESULT_FILES,
    width: str = WIDTH,
    title: str | None = TITLE,
    as_json: bool = AS_JSON,
    overwrite: bool = OVERWRITE,
    ascii_only: bool = ASCII,
) -> None:
    """Find the same units in several recordings from one electrode.

    It allows for a change of gain or sharpness that all units share, and says how sure each link
    is. Between different sites or people it links nothing.
    """
    from ...engine.analysis.tracking import series as tracking
    from ...engine.exports.reports.studied import Studied
    from ...engine.exports.reports.tracking import tracking_result
    from ...engine.session import tracking as numbering

    if len(sessions) < 2:
        raise engine.MuaptError("Tracking needs two sessions or more. Name another.")
    decided = [_members(link) for link in links or ()]
    with ExitStack() as stack:
        opened = [stack.enter_context(read_session(path)) for path in sessions]
        if renumber:  # all are locked before any is changed
            opened[1:] = [stack.enter_context(engine.Session.open(path)) for path in sessions[1:]]
        require_exports(context, opened)
        studied = [
            Studied.of_session(str(path), session.decomposition, session.link.duration_s)
            for path, session in zip(sessions, opened, strict=True)
        ]
        with progress_bar("tracking") as progress:
            pairs = [(session.recording, session.decomposition) for session in opened]
            series = tracking.compare_sessions(pairs, progress)
        tracks = tracking.find_tracks(series, decided)
        for at in range(1, len(opened)) if renumber else ():
            numbers = tracking.numbers_in_session(tracks, at)
            numbering.renumber(opened[at], numbers, f"renumber as in {sessions[0].name}")
            echo(f"{sessions[at]} now has the numbers of the column MU.", err=True)
    put_out(context, tracking_result(studied, series, tracks))


def _members(link: str) -> tuple[int | None, ...]:
    try:
        return tuple(None if word.strip() in ("", "-") else int(word) for word in link.split(","))
    except ValueError:
        raise engine.MuaptError(
            f"--link {link!r} is not understood. Give a unit or - for each session, as in 3,5."
        ) from None
