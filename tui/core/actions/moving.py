"""Moving the cursor through the signal."""

import re

import numpy as np

from ....engine.model import MuaptError
from ..controller import Controller
from ..wording import later
from .choosing import none_chosen

PAGE = 0.8  # the share of the view that a page moves by, so that successive pages overlap
SAME_WAVEFORM_S = 0.0003  # two ways to find a peak differ by less


def to_neighbour(controller: Controller, direction: int) -> None:
    time_s = controller.answerer.neighbour_s(controller.state.place.time_s, direction)
    if time_s is None:
        raise MuaptError(f"There is no {later(direction)} waveform.")
    land(controller, time_s)


def by_page(controller: Controller, direction: int) -> None:
    by_seconds(controller, direction * PAGE * controller.state.visible.span_s)


def by_seconds(controller: Controller, seconds: float) -> None:
    to_waveform_near(controller, controller.state.place.time_s + seconds, 1 if seconds > 0 else -1)


def by_column(controller: Controller, direction: int) -> None:
    step_s = max(controller.state.view.column_s, 1 / controller.state.recording.rate_hz)
    controller.move_to(controller.state.place.time_s + direction * step_s)


def to_firing(controller: Controller, direction: int) -> None:
    """Go to the selected unit's next (1) or previous (-1) firing."""
    state, unit = controller.state, controller.state.selected_unit
    if unit is None:
        raise MuaptError(none_chosen())
    times_s = state.trains[unit].time_s
    beyond_s = state.place.time_s + direction * SAME_WAVEFORM_S
    index = int(np.searchsorted(times_s, beyond_s)) - (direction < 0)
    if not 0 <= index < times_s.size:
        raise MuaptError(f"Unit {unit} has no {later(direction)} firing.")
    controller.change_place(unit=unit)
    controller.move_to(float(times_s[index]))
    after = f", {1000 * (times_s[index] - times_s[index - 1]):.1f} ms after the last" * bool(index)
    controller.show(notice=f"Unit {unit}: firing {index + 1:,} of {times_s.size:,}{after}.")


def ask_for_time(controller: Controller) -> None:
    def then(text: str) -> None:
        state = controller.state
        if text:
            controller.move_to(_time_in(text, state.place.time_s, state.recording.duration_s))

    controller.ask("Go to (12.5, 1:30, 40%, +2, -80ms)", then)


def _time_in(text: str, now_s: float, duration_s: float) -> float:
    parts = re.fullmatch(r"([+-]?) *(?:(\d{1,6}):)?(\d+[.,]?\d*|[.,]\d+) *(s|ms|%)?", text)
    if not parts:
        raise MuaptError(f"'{text}' is not a time. Write seconds, such as 12.5, or 1:30 or +2.")
    sign, minutes, number, unit = parts.groups()
    unit_s = {"ms": 0.001, "%": duration_s / 100}.get(unit, 1.0)
    amount_s = 60 * int(minutes or 0) + float(number.replace(",", ".")) * unit_s
    time_s = {"+": now_s + amount_s, "-": now_s - amount_s}.get(sign, amount_s)
    if not 0 <= round(time_s, 3) <= round(duration_s, 3):
        raise MuaptError(f"{time_s:g} s is outside the record. Choose from 0 to {duration_s:g} s.")
    return time_s


def to_start(controller: Controller) -> None:
    to_waveform_near(controller, 0.0, 1)


def to_end(controller: Controller) -> None:
    to_waveform_near(controller, controller.state.recording.duration_s, -1)


def to_waveform_near(controller: Controller, time_s: float, direction: int) -> None:
    """Go to a time, and on to the next waveform if that is in view of it."""
    time_s = min(max(time_s, 0.0), controller.state.recording.duration_s)
    near_s = controller.answerer.neighbour_s(time_s, direction)
    in_view = near_s is not None and abs(near_s - time_s) < controller.state.visible.span_s
    land(controller, near_s if near_s is not None and in_view else time_s)


def land(controller: Controller, time_s: float) -> None:
    """Move to a time, or to the scan's query if that is the same unassigned waveform."""
    pending, assigned_s = controller.state.pending, controller.state.decomposition.firings.time_s
    near = pending and abs(pending.time_s - time_s) < SAME_WAVEFORM_S
    controller.move_to(pending.time_s if pending and near and time_s not in assigned_s else time_s)
