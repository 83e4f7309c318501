"""The keys that move the cursor, change the view, and act on the session as a whole."""

from functools import partial
from typing import cast

from ...core.actions import exporting, moving, saving, viewing
from ...core.actions.undoing import redo, undo
from ...core.controller import Controller, MainKeys
from ...core.keys import Binding
from . import run_actions
from .screen import MainScreen

HEADINGS = (
    "Answer",
    "Review",
    "Choose",
    "Move",
    "Zoom and panes",
    "Edit a firing",
    "Edit the highlighted unit",
    "Rerun",
    "Displays",
    "History and settings",
    "Session",  # last, so that the footer ends in help and quit
)


def _screen(controller: Controller) -> MainScreen:
    return cast(MainScreen, controller.screen)


MOVE: list[Binding[Controller]] = [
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
VIEW: list[Binding[Controller]] = [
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
        lambda controller: _screen(controller).fill_next(),
        "Fill the screen with each pane in turn; esc shows all",
    ),
]
SESSION: list[Binding[Controller]] = [
    Binding("undo", ("u",), undo, "Undo an answer, with the scan after it", "undo"),
    Binding("redo", ("U",), redo, "Redo", "redo"),
    Binding("mode", ("g",), run_actions.switch_mode, "Switch between guided and review mode"),
    Binding(
        "decompose", ("D",), run_actions.decompose, "Decompose automatically, keeping your answers"
    ),
    Binding("method", ("K",), run_actions.choose_method, "Decompose with a method that you name"),
    Binding("export", ("W",), exporting.export, "Export the firings, a table or a figure"),
    Binding("save_as", ("ctrl+s",), saving.save_elsewhere, "Save elsewhere, and go on in the copy"),
    Binding("take_over", ("ctrl+t",), saving.take_over, "Take over a session that is read-only"),
    Binding("cancel", ("escape",), run_actions.cancel, "Cancel the work under way, or your choice"),
    Binding(
        "palette",
        (":",),
        lambda controller: _screen(controller).show_palette(),
        "Find a command by its words",
        "commands",
    ),
    Binding(
        "help", ("?",), lambda controller: _screen(controller).show_help(), "Show the keys", "help"
    ),
    Binding("quit", ("q",), saving.leave, "Quit; edits are saved as they are made", "quit"),
]
KEYS: MainKeys = {"Move": MOVE, "Zoom and panes": VIEW, "Session": SESSION}
