"""Zooming, and choosing the channels that are shown."""

import re
from collections.abc import Sequence

from ....engine.model import MuaptError
from ..controller import Controller
from ..state.viewport import AMPLITUDE_ZOOMS, TIME_ZOOMS


def zoom_time(controller: Controller, direction: int) -> None:
    state = controller.state
    zoom = state.view.time_zoom + direction
    whole = state.visible.span_s >= state.recording.duration_s
    if zoom not in TIME_ZOOMS or (direction < 0 and whole):
        raise MuaptError(f"Time zooms no further {'in' if direction > 0 else 'out'}.")
    controller.change_view(time_zoom=zoom)


def zoom_amplitude(controller: Controller, direction: int) -> None:
    zoom = controller.state.view.amplitude_zoom + direction
    if zoom not in AMPLITUDE_ZOOMS:
        raise MuaptError(f"The amplitude zooms no further {'in' if direction > 0 else 'out'}.")
    controller.change_view(amplitude_zoom=zoom)


def reset_zoom(controller: Controller) -> None:
    controller.change_view(time_zoom=0, amplitude_zoom=0)


def switch_as_recorded(controller: Controller) -> None:
    controller.change_view(as_recorded=not controller.state.view.as_recorded)


def switch_fit(controller: Controller) -> None:
    controller.change_view(fit_hidden=not controller.state.view.fit_hidden)


def switch_one_scale(controller: Controller) -> None:
    controller.change_view(one_scale=not controller.state.view.one_scale)


def choose_channels(controller: Controller) -> None:
    names = [channel.name for channel in controller.state.recording.emg_channels]
    if len(names) == 1:
        raise MuaptError("This recording has one EMG channel, so none can be hidden.")

    def then(text: str) -> None:
        hiding, everything = text.startswith("-"), set(range(len(names)))
        listed = _channels_in(text.removeprefix("-"), names)
        before = set(controller.state.view.hidden_channels)
        hidden = listed | before if hiding else everything - listed
        if text and hidden == everything:
            raise MuaptError("That would hide every channel. Leave at least one.")
        controller.change_view(hidden_channels=sorted(hidden) if text else [])
        shown = ", ".join(str(index + 1) for index in controller.state.channels)
        controller.show(notice=f"Showing channels {shown}. The engine still uses all {len(names)}.")

    controller.ask("Show channels (1,3-5; -2 hides one; empty for all)", then)


def _channels_in(text: str, names: Sequence[str]) -> set[int]:
    found: set[int] = set()
    for word in text.replace(",", " ").split():
        numbers = re.fullmatch(r"([0-9]{1,4})(?:-([0-9]{1,4}))?", word)
        first, last = (int(numbers[1]), int(numbers[2] or numbers[1])) if numbers else (0, 0)
        if 1 <= first <= last <= len(names):
            found.update(range(first - 1, last))
        elif word in names:
            found.add(names.index(word))
        else:
            raise MuaptError(f"There is no channel {word}. Use numbers from 1 to {len(names)}.")
    return found
