"""The keys that open the settings, and the force and gain."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .reading_screen import ReadingScreen
from .screen import SettingsScreen

KEYS: MainKeys = {
    "History and settings": [
        Binding(
            "settings",
            ("o",),
            SettingsScreen.show_on,
            "Settings: filter, threshold, acceptance, prior weight, rate window",
        ),
        Binding(
            "correct",
            ("$",),
            ReadingScreen.show_on,
            "Give or correct the force, its maximum and offset, and the gain",
        ),
    ]
}
