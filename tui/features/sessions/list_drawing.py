"""The table of sessions."""

from dataclasses import dataclass
from pathlib import Path

from ....engine.session import Summary
from ...core.drawing.frame import draw_wrapped, framed, page_with
from ...core.key_names import key_of
from ...core.pane import Drawing
from ...plotting.canvas import Canvas
from ...plotting.ink import ALERT, BOLD, FAINT, PLAIN

_ROW = "{:<7}{:>16}{:>6}{:>8}{:>6}{:>7}  {:<16}"
_HEADING = _ROW.format("mode", "at", "units", "firings", "edits", "errors", "changed")
MAX_NAME_COLUMNS = 50


@dataclass
class Listing:
    folder: Path
    summaries: list[Summary]
    chosen: int = 0
    ranked: bool = False  # by need of review, or else the last used first
    problem: str = ""  # why the last one did not open


def _draw(canvas: Canvas, listing: Listing) -> None:
    title = "sessions by need of review" if listing.ranked else "sessions"
    body = framed(canvas, title, str(listing.folder))
    if not listing.summaries:
        key = key_of("sessions.open")
        body.text(2, 1, f"There is no session yet. Press {key} and give the path of a recording,")
        body.text(2, 2, "or quit and try a simulated one with: muapt demo")
        return
    start = min(max(body.width - len(_HEADING), 12), MAX_NAME_COLUMNS)
    body.text(2, 0, "session", FAINT)
    body.text(start, 0, _HEADING, FAINT)
    page = page_with(listing.chosen, len(listing.summaries), body.height - 1)
    for y, index in enumerate(page, 1):
        summary, chosen = listing.summaries[index], index == listing.chosen
        ink = BOLD if chosen else PLAIN
        body.part(0, 0, start - 1).text(0, y, ("▸ " if chosen else "  ") + summary.path.stem, ink)
        body.text(start, y, summary.problem or _figures(summary), ALERT if summary.problem else ink)


def _figures(summary: Summary) -> str:
    return _ROW.format(
        summary.place.mode,
        f"{summary.place.time_s:.1f} of {summary.duration_s:.0f} s",
        summary.units,
        summary.firings,
        summary.edits,
        "?" if summary.estimated_errors is None else f"{summary.estimated_errors:.0f}",
        f"{summary.modified.astimezone():%Y-%m-%d %H:%M}",
    )


def _draw_problem(canvas: Canvas, listing: Listing) -> None:
    draw_wrapped(canvas, 1, 0, listing.problem, ALERT | BOLD)


SESSIONS = Drawing("sessions", _draw)
SESSIONS_NOTICE = Drawing("problem", _draw_problem)
