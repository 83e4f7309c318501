"""The keys for the history and the log book."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .actions import name_checkpoint, write_note
from .history_screen import HistoryScreen
from .logbook_screen import LogBookScreen

KEYS: MainKeys = {
    "History and settings": [
        Binding(
            "history",
            ("H",),
            HistoryScreen.show_on,
            "The history: jump to any state, or to the automatic result",
        ),
        Binding("checkpoint", ("C",), name_checkpoint, "Name the present state: a checkpoint"),
        Binding("note", ("l",), write_note, "Write a note at the cursor"),
        Binding("log_book", ("L",), LogBookScreen.show_on, "The log book"),
    ]
}
