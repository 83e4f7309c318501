"""Marks for what the automatic run concluded, along a time axis."""

import numpy as np

from ....engine.analysis.signal.findings import name_of
from ....engine.model import FindingKind, Findings, Stretches
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, ALERT, NOTICE, REVERSE, Ink

# The later hide the earlier. A kind that is not listed is an artefact.
_ARTEFACT = "A", ACCENT
_SIGNS: dict[int, tuple[str, Ink]] = {
    FindingKind.CLIPPED: ("L", NOTICE),
    FindingKind.WRAPPED: ("W", NOTICE),
    FindingKind.UNEXPLAINED: ("U", ALERT),
    FindingKind.CHANGE: ("C", NOTICE | REVERSE),
    FindingKind.NEW_SITE: ("N", ALERT | REVERSE),
}
_ORDER = {kind: rank for rank, kind in enumerate(_SIGNS)}


def mark_findings(row: Canvas, range_s: tuple[float, float], findings: Findings) -> None:
    """Put each finding's letter in a row that runs along a range, and a line along its stretch."""
    shown, last = findings.overlapping(*range_s), row.width - 1
    ends_s = np.clip([shown.time_s, shown.stop_s], *range_s)
    columns = np.minimum((ends_s - range_s[0]) / (range_s[1] - range_s[0]) * row.width, last)
    rows = set(zip(shown.kind.tolist(), *columns.astype(int).tolist(), strict=True))
    marks = sorted(rows, key=lambda mark: (_ORDER.get(mark[0], -1), mark))
    for kind, first, stop in marks:
        row.text(first, 0, "━" * (stop + 1 - first), _SIGNS.get(kind, _ARTEFACT)[1] & ~REVERSE)
    for kind, first, _ in marks:
        row.text(first, 0, *_SIGNS.get(kind, _ARTEFACT))


def mark_excluded(row: Canvas, range_s: tuple[float, float], excluded_s: Stretches) -> None:
    """Shade the excluded stretches in a row that runs along a range."""
    for ends_s in np.clip(np.reshape(excluded_s, (-1, 2)), *range_s):
        first, stop = (ends_s - range_s[0]) / (range_s[1] - range_s[0]) * row.width
        if first < stop:
            cells = max(int(stop) - int(first), 1)
            words = " excluded " if cells > 12 else ""
            row.text(int(first), 0, words.center(cells, "░"), NOTICE)


def nearest_in_words(range_s: tuple[float, float], findings: Findings, time_s: float) -> str:
    """Return the letter and the name of the finding in a range that is nearest a time, or ""."""
    shown = findings.overlapping(*range_s)
    if not len(shown):
        return ""
    kind = int(shown.kind[np.abs(np.clip(time_s, shown.time_s, shown.stop_s) - time_s).argmin()])
    return f"{_SIGNS.get(kind, _ARTEFACT)[0]}: {name_of(kind).lower()}"
