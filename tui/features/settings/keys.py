"""The key that opens the settings."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .screen import SettingsScreen

KEYS: MainKeys = {
    "History and settings": [
        Binding(
            "settings",
            ("o",),
            SettingsScreen.show_on,
            "Settings: filter, threshold, acceptance, prior weight, rate window",
        )
    ]
}
