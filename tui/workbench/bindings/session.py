"""The keys that act on the session as a whole."""

from ...keys import Binding
from ..actions import exporting, history, running
from ..desk import Desk

SESSION: list[Binding[Desk]] = [
    Binding("undo", ("u",), history.undo, "Undo an answer, with the scan after it", "undo"),
    Binding("redo", ("U",), history.redo, "Redo", "redo"),
    Binding("mode", ("g",), running.switch_mode, "Switch between guided and review mode"),
    Binding(
        "decompose", ("D",), running.decompose, "Decompose automatically, keeping your answers"
    ),
    Binding("method", ("K",), running.choose_method, "Decompose with a method that you name"),
    Binding("export", ("W",), exporting.export, "Export the firings, a table or a figure"),
    Binding("cancel", ("escape",), running.cancel, "Cancel the work under way, or your choice"),
    Binding(
        "palette",
        (":",),
        lambda desk: desk.screen.show_palette(),
        "Find a command by its words",
        "commands",
    ),
    Binding("help", ("?",), lambda desk: desk.screen.show_help(), "Show the keys", "help"),
    Binding(
        "quit",
        ("q",),
        lambda desk: desk.screen.app.exit(),
        "Quit; everything is already saved",
        "quit",
    ),
]
