"""Moving the cursor through the signal."""

from ....engine.model import MuaptError
from ..desk import Desk

PAGE = 0.8  # of the span in view, so that some of it stays for the eye to hold on to
SAME_WAVEFORM_S = 0.0003  # two ways to find a peak differ by less


def to_neighbour(desk: Desk, direction: int) -> None:
    time_s = desk.workbench.neighbour_s(desk.state.place.time_s, direction)
    if time_s is None:
        raise MuaptError(f"There is no {'later' if direction > 0 else 'earlier'} waveform.")
    _land(desk, time_s)


def by_page(desk: Desk, direction: int) -> None:
    by_seconds(desk, direction * PAGE * desk.state.stretch.span_s)


def by_seconds(desk: Desk, seconds: float) -> None:
    to_waveform_near(desk, desk.state.place.time_s + seconds, 1 if seconds > 0 else -1)


def to_start(desk: Desk) -> None:
    to_waveform_near(desk, 0.0, 1)


def to_end(desk: Desk) -> None:
    to_waveform_near(desk, desk.state.recording.duration_s, -1)


def to_waveform_near(desk: Desk, time_s: float, direction: int) -> None:
    """Go to a time, and on to the next waveform if that is in view of it."""
    time_s = min(max(time_s, 0.0), desk.state.recording.duration_s)
    near_s = desk.workbench.neighbour_s(time_s, direction)
    in_view = near_s is not None and abs(near_s - time_s) < desk.state.stretch.span_s
    _land(desk, near_s if near_s is not None and in_view else time_s)


def _land(desk: Desk, time_s: float) -> None:
    """Move there, or to the scan's own query if that is the same unexplained waveform."""
    pending, firings = desk.state.pending, desk.state.decomposition.firings
    same = (
        pending and abs(pending.time_s - time_s) < SAME_WAVEFORM_S and time_s not in firings.time_s
    )
    desk.move_to(pending.time_s if pending and same else time_s)
