"""The header, and the line that says what the last key did or what to do next."""

import numpy as np
from rich.cells import cell_len

from ....engine.model.stretches import inside
from ....engine.review.outlook import may_stop
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, ALERT, BOLD, FAINT, GOOD, NOTICE, PLAIN, Ink
from ..key_names import key_of
from ..pane import Drawing
from ..state.state import Activity, State
from ..wording import counted, time_left
from .frame import shortened

BAR_CELLS = 20


def _draw_header(canvas: Canvas, state: State) -> None:
    status, ink = ("working", NOTICE) if state.activity else ("saved", GOOD)
    if state.unsaved:
        status, ink = state.unsaved.status, ALERT | BOLD
    end = canvas.text_right(canvas.width - 1, 0, status, ink)
    decomposition, share = state.decomposition, state.visible.residual_share()
    scanned = min(decomposition.scanned_s / state.recording.duration_s, 1)
    warnings = len(state.recording.warnings) + sum(
        not inside(decomposition.excluded_s, np.ravel(f.places_s)).all() or not f.places_s
        for f in state.faults
    )
    warnings += len(set(decomposition.findings.kind.tolist()))  # like a fault, a kind counts once
    fields = [
        (shortened(state.recording.name, max(canvas.width // 4, 2)), BOLD),
        (state.place.mode, ACCENT),
        (f"{state.place.time_s:.3f} s", PLAIN),
        _doubts_left(state),
        (f"{counted(warnings, 'warning')} ({key_of('warnings')})" if warnings else "", ALERT),
        (_accuracy(state), PLAIN),
        (counted(len(decomposition.units), "unit"), PLAIN),
        (counted(len(decomposition.firings), "firing"), PLAIN),
        (f"scanned {scanned:.0%}" if state.guided else "", PLAIN),
        ("" if share is None else f"residual {share:.0%} in view", PLAIN),
    ]
    x, gap = 1, 3 if canvas.width >= 100 else 2
    for text, ink in fields:
        if text and x + cell_len(text) < end:
            x = canvas.text(x, 0, text, ink) + gap


def _doubts_left(state: State) -> tuple[str, Ink]:
    known = state.known_doubts
    if state.guided or known is None or not state.decomposition.units:
        return "", PLAIN
    if not known.complete:
        count = f"{len(known.doubts):,}+" if known.doubts else "?"
        return f"{count} doubts left", NOTICE
    if not known.doubts:
        return "no doubt left", GOOD
    left = f"{counted(len(known.doubts), 'doubt')} left"
    return (f"{left}, may stop", GOOD) if may_stop(known.doubts) else (left, NOTICE)


def _accuracy(state: State) -> str:
    outlook = None if state.guided or not state.known_doubts else state.known_doubts.outlook
    return f"~{outlook.accuracy:.1%} right" if outlook and outlook.accuracy is not None else ""


def draw_notice(canvas: Canvas, state: State, advice: str = "") -> None:
    if state.activity and not state.refused:
        _draw_activity(canvas, state.activity)
    elif state.refused:
        canvas.text(1, 0, state.notice, ALERT | BOLD)
    else:
        x = canvas.text(1, 0, state.notice) + bool(state.notice)
        if x + len(advice) <= canvas.width or not state.notice:
            canvas.text(x, 0, advice, NOTICE)


def _draw_activity(canvas: Canvas, activity: Activity) -> None:
    x = 1
    if activity.share is not None:
        done = round(min(max(activity.share, 0), 1) * BAR_CELLS)
        bar = "█" * done + "░" * (BAR_CELLS - done)
        x = canvas.text(x, 0, f"{bar} {activity.share:4.0%} ", NOTICE)
    words = ", ".join(filter(None, [activity.stage, time_left(activity.left_s)]))
    canvas.text(canvas.text(x, 0, words) + 2, 0, f"{key_of('cancel')} cancels", FAINT)


HEADER = Drawing("header", _draw_header)
