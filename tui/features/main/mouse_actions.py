"""What the mouse does on the main screen. Each thing also has a key."""

from ...core.actions.moving import land, to_waveform_near
from ...core.controller import Controller

SNAP_COLUMNS = 2  # a click this near a waveform means that waveform


def click_time(
    controller: Controller, range_s: tuple[float, float], column: int, columns: int
) -> None:
    """Go to the time under a column of a plot."""
    if not 0 <= column < columns:
        return
    column_s = (range_s[1] - range_s[0]) / columns
    time_s = min(range_s[0] + (column + 0.5) * column_s, controller.state.recording.duration_s)
    if column_s * SNAP_COLUMNS > controller.state.visible.span_s:
        to_waveform_near(controller, time_s, 1)
        return
    either_side = (controller.answerer.neighbour_s(time_s, direction) for direction in (-1, 1))
    firings = controller.state.decomposition.firings.between(time_s - column_s, time_s + column_s)
    near_s = [*firings.time_s.tolist(), *(each for each in either_side if each is not None)]
    best_s = min(near_s, key=lambda each_s: abs(each_s - time_s), default=time_s)
    land(controller, best_s if abs(best_s - time_s) <= SNAP_COLUMNS * column_s else time_s)
