"""The keys that act on the session as a whole."""

from ...keys import Binding
from ..actions import exporting, history, running, saving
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
    Binding("save_as", ("ctrl+s",), saving.save_elsewhere, "Save elsewhere, and go on in the copy"),
    Binding("take_over", ("ctrl+t",), saving.take_over, "Take over a session that is read-only"),
    Binding("cancel", ("escape",), running.cancel, "Cancel the work under way, or your choice"),
    Binding(
        "palette",
        (":",),
        lambda desk: desk.screen.show_palette(),
        "Find a command by its words",
        "commands",
    ),
    Binding("help", ("?",), lambda desk: desk.screen.show_help(), "Show the keys", "help"),
    Binding("quit", ("q",), saving.leave, "Quit; edits are saved as they are made", "quit"),
]
