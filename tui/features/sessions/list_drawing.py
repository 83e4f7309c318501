"""The table of sessions."""

import re
from dataclasses import dataclass
from pathlib import Path

from rich.cells import cell_len

from ....engine.session import Summary
from ....engine.session.study import FINISHED
from ...core.drawing.frame import draw_wrapped, framed, page_with, shortened
from ...core.key_names import key_of
from ...core.pane import Drawing
from ...plotting.canvas import Canvas
from ...plotting.glyphs import printable
from ...plotting.ink import ALERT, BOLD, FAINT, GOOD, NOTICE, PLAIN

_ROW = "{:<10}{:>7}{:>6}{:>6}  {:<11}"
_HEADING = _ROW.format("state", "doubts", "units", "edits", "changed")
MAX_NAME_COLUMNS = 60
NOTE_COLUMNS = 10  # at least, once some session has a note
_INKS = {"in review": NOTICE, "done": GOOD, "rejected": FAINT}


@dataclass
class Listing:
    folder: Path
    summaries: list[Summary]
    chosen: int = 0
    ranked: bool = False  # by need of review, or else the last used first
    problem: str = ""  # why the last one did not open


def _draw(canvas: Canvas, listing: Listing) -> None:
    title = "sessions by need of review" if listing.ranked else "sessions"
    if finished := sum(summary.state in FINISHED for summary in listing.summaries):
        title += f", {finished} of {len(listing.summaries)} finished"
    body = framed(canvas, title, str(listing.folder))
    if not listing.summaries:
        key = key_of("sessions.open")
        body.text(2, 1, f"There is no session yet. Press {key} and give the path of a recording,")
        body.text(2, 2, "or quit and try a simulated one with: muapt demo")
        return
    room = body.width - len(_HEADING) - 4 - NOTE_COLUMNS * any(s.note for s in listing.summaries)
    stems = [printable(summary.path.stem) for summary in listing.summaries]
    names = told_apart(stems, min(max(room, 10), MAX_NAME_COLUMNS))
    start = max(*map(cell_len, names), len("session")) + 4
    body.text(2, 0, "session", FAINT)
    body.text(start, 0, f"{_HEADING} note", FAINT)
    page = page_with(listing.chosen, len(listing.summaries), body.height - 1)
    for y, index in enumerate(page, 1):
        summary, chosen = listing.summaries[index], index == listing.chosen
        ink = BOLD if chosen else PLAIN
        body.part(0, 0, start - 1).text(0, y, ("▸ " if chosen else "  ") + names[index], ink)
        if summary.problem:
            body.text(start, y, summary.problem, ALERT)
        else:
            x = body.text(start, y, _figures(summary), ink) + 1
            body.text(start, y, summary.state, _INKS.get(summary.state, PLAIN) | ink)
            body.text(x, y, shortened(summary.note, max(body.width - x, 1)), ink)


def told_apart(names: list[str], cells: int) -> list[str]:
    """Return the names in so many cells. A longer one keeps where it differs from its likest."""
    ordered, shown = sorted(names), {}
    for index, name in enumerate(ordered):
        neighbours = ordered[max(index - 1, 0) : index] + ordered[index + 1 : index + 2]
        shared = max((_shared_start(name, other) for other in neighbours), default=0)
        if cell_len(name) <= cells or shared < cells - 2:
            shown[name] = shortened(name, cells)
        else:
            head, rest = cells // 3, cells - cells // 3 - 1
            tail = name[min(shared - rest // 2, len(name) - rest) :]
            shown[name] = shortened(f"{name[:head]}…{tail}", cells)
    short = [shown[name] for name in names]
    if len(set(short)) == len(set(names)):
        return short
    # They differ in several places, so only the words that all of them share can go.
    words = [re.findall(r"[^\W_]+", name) for name in names]
    shared_words = set(words[0]).intersection(*words)
    own = ["…".join(w for w in each if w not in shared_words) for each in words]
    return [shortened(text or name, cells) for text, name in zip(own, names, strict=True)]


def _shared_start(one: str, other: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _figures(summary: Summary) -> str:
    return _ROW.format(
        summary.state,
        "?" if summary.doubts is None else summary.doubts,
        summary.units,
        summary.edits,
        f"{summary.modified.astimezone():%m-%d %H:%M}",
    )


def _draw_notice(canvas: Canvas, listing: Listing) -> None:
    """Write any problem, or else the chosen session's name and note, which its row may shorten."""
    if listing.problem or not listing.summaries:
        draw_wrapped(canvas, 1, 0, listing.problem, ALERT | BOLD)
    else:
        chosen = listing.summaries[listing.chosen]
        draw_wrapped(canvas, 1, 0, ": ".join(filter(None, (chosen.path.stem, chosen.note))), FAINT)


SESSIONS = Drawing("sessions", _draw)
SESSIONS_NOTICE = Drawing("problem", _draw_notice)
