"""The key that opens the settings."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .screen import SettingsScreen

KEYS: MainKeys = {
    "History and settings": [
        Binding(
            "settings",
            ("o",),
            lambda desk: desk.open(SettingsScreen(desk)),
            "Settings: filter, threshold, acceptance, prior weight, rate window",
        ),
    ]
}
