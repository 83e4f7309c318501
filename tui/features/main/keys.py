"""The keys that move the cursor, change the view, and act on the session as a whole."""

from typing import cast

from ...core.actions import exporting, moving, saving, viewing
from ...core.actions.undoing import redo, undo
from ...core.controller import Controller, MainKeys
from ...core.keyed_screen import NEXT_GRAPHICS
from ...core.keys import Binding, both_ways, calling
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
    "Choose what counts",
    "Displays",
    "History and settings",
    "Session",  # last, so that the footer ends in help and quit
)


def _screen(controller: Controller) -> MainScreen:
    return cast(MainScreen, controller.screen)


MOVE: list[Binding[Controller]] = [
    Binding("previous", ("left",), calling(moving.to_neighbour, -1), "Previous waveform"),
    Binding("next", ("right",), calling(moving.to_neighbour, 1), "Next waveform"),
    *both_ways("page", ("shift+left", "shift+right"), moving.by_page, "A screen back/on"),
    *both_ways("second", ("pageup", "pagedown"), moving.by_seconds, "A second back/on"),
    *both_ways("column", ("<", ">"), moving.by_column, "A column back/on"),
    *both_ways("firing", ("[", "]"), moving.to_firing, "Previous/Next firing of the selected unit"),
    Binding("go_to", ("G",), moving.ask_for_time, "Go to a time"),
    Binding("start", ("home",), moving.to_start, "The start of the record"),
    Binding("end", ("end",), moving.to_end, "The end of the record"),
]
VIEW: list[Binding[Controller]] = [
    Binding("zoom_in", ("+", "="), calling(viewing.zoom_time, 1), "Zoom in on time"),
    Binding("zoom_out", ("-",), calling(viewing.zoom_time, -1), "Zoom out of time"),
    Binding(
        "taller", ("shift+up",), calling(viewing.zoom_amplitude, 1), "Zoom in on the amplitude"
    ),
    Binding(
        "shorter", ("shift+down",), calling(viewing.zoom_amplitude, -1), "Zoom out of the amplitude"
    ),
    Binding("zoom_reset", ("_",), viewing.reset_zoom, "Reset both zooms"),
    Binding("channels", ("#",), viewing.choose_channels, "Show or hide channels"),
    Binding(
        "as_recorded", ("~",), viewing.switch_as_recorded, "The signal as recorded, or filtered"
    ),
    Binding("hide_fit", ("'",), viewing.switch_fit, "Hide the fit in the close-up, or show it"),
    Binding("one_scale", ("|",), viewing.switch_one_scale, "One scale for all templates, or not"),
    Binding(
        "fill",
        ("F",),
        lambda c: _screen(c).fill_next(),
        "Fill the screen with each pane in turn; cancelling shows all",
    ),
    Binding("graphics", ("%",), lambda c: c.screen.next_graphics(), NEXT_GRAPHICS),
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
        lambda c: _screen(c).show_palette(),
        "Find a command by its words",
        "commands",
    ),
    Binding("help", ("?",), lambda c: _screen(c).show_help(), "Show the keys", "help"),
    Binding(
        "next_session",
        ("ctrl+n",),
        lambda c: saving.leave(c, to_next=True),
        "Go to the next unfinished session",
    ),
    Binding("quit", ("q",), saving.leave, "Quit, or return to the list; edits are saved", "quit"),
]
KEYS: MainKeys = {"Move": MOVE, "Zoom and panes": VIEW, "Session": SESSION}
