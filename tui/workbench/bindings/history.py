"""The keys for the history, the log book and the settings."""

from ...keys import Binding
from ...screens.history import HistoryScreen
from ...screens.logbook import LogBookScreen
from ...screens.settings import SettingsScreen
from ..actions import history
from ..desk import Desk

HISTORY: list[Binding[Desk]] = [
    Binding(
        "history",
        ("H",),
        lambda desk: desk.open(HistoryScreen(desk)),
        "The history: jump to any state, or to the automatic result",
    ),
    Binding("checkpoint", ("C",), history.name_checkpoint, "Name the present state: a checkpoint"),
    Binding("note", ("l",), history.write_note, "Write a note at the cursor"),
    Binding("log_book", ("L",), lambda desk: desk.open(LogBookScreen(desk)), "The log book"),
    Binding(
        "settings",
        ("o",),
        lambda desk: desk.open(SettingsScreen(desk)),
        "Settings: filter, threshold, acceptance, prior weight, rate window",
    ),
]
