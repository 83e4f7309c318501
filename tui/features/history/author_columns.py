"""The last two columns of a list: who made each row, and when."""

from ....engine.session import HistoryEntry, Note
from ...plotting.canvas import Canvas
from ...plotting.ink import Ink

DATE_COLUMNS = 17
MAX_LIST_COLUMNS = 150  # on a wider screen the eye would lose the row


def signature_start(body: Canvas) -> int:
    return max(_date_start(body) - (18 if body.width >= 120 else 10), 0)


def draw_signature(body: Canvas, y: int, signed: HistoryEntry | Note | None, ink: Ink) -> None:
    """Draw a row's columns, or for None their headings."""
    who, when = (signed.user, f"{signed.made:%Y-%m-%d %H:%M}") if signed else ("who", "when")
    start = signature_start(body)
    body.part(start, 0, _date_start(body) - start - 1).text(0, y, who, ink)
    body.text(_date_start(body), y, when, ink)


def _date_start(body: Canvas) -> int:
    return min(body.width, MAX_LIST_COLUMNS) - DATE_COLUMNS
