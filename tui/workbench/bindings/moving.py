"""The keys that move the cursor and change the view."""

from functools import partial

from ...keys import Binding
from ..actions import moving, viewing
from ..desk import Desk

MOVE: list[Binding[Desk]] = [
    Binding("previous", ("left",), partial(moving.to_neighbour, direction=-1), "Previous waveform"),
    Binding("next", ("right",), partial(moving.to_neighbour, direction=1), "Next waveform"),
    Binding("page_back", ("shift+left",), partial(moving.by_page, direction=-1), "A screen back"),
    Binding("page_on", ("shift+right",), partial(moving.by_page, direction=1), "A screen on"),
    Binding("second_back", ("pageup",), partial(moving.by_seconds, seconds=-1), "A second back"),
    Binding("second_on", ("pagedown",), partial(moving.by_seconds, seconds=1), "A second on"),
    Binding("column_back", ("<",), partial(moving.by_column, direction=-1), "A column back"),
    Binding("column_on", (">",), partial(moving.by_column, direction=1), "A column on"),
    Binding(
        "firing_back",
        ("[",),
        partial(moving.to_firing, direction=-1),
        "Previous firing of the selected unit",
    ),
    Binding(
        "firing_on",
        ("]",),
        partial(moving.to_firing, direction=1),
        "Next firing of the selected unit",
    ),
    Binding("go_to", ("G",), moving.ask_for_time, "Go to a time"),
    Binding("start", ("home",), moving.to_start, "The start of the record"),
    Binding("end", ("end",), moving.to_end, "The end of the record"),
]
VIEW: list[Binding[Desk]] = [
    Binding("zoom_in", ("+", "="), partial(viewing.zoom_time, direction=1), "Zoom in on time"),
    Binding("zoom_out", ("-",), partial(viewing.zoom_time, direction=-1), "Zoom out of time"),
    Binding(
        "taller",
        ("shift+up",),
        partial(viewing.zoom_amplitude, direction=1),
        "Zoom in on the amplitude",
    ),
    Binding(
        "shorter",
        ("shift+down",),
        partial(viewing.zoom_amplitude, direction=-1),
        "Zoom out of the amplitude",
    ),
    Binding("zoom_reset", ("_",), viewing.reset_zoom, "Reset both zooms"),
    Binding("channels", ("#",), viewing.choose_channels, "Show or hide channels"),
    Binding(
        "fill",
        ("F",),
        lambda desk: desk.screen.fill_next(),
        "Fill the screen with each pane in turn; esc shows all",
    ),
]
