"""The key that opens the comparison with another decomposition."""

from ...core.controller import MainKeys
from .screen import VersusScreen

KEYS: MainKeys = {
    "Displays": [VersusScreen.key("versus", "V", "This decomposition against another")]
}
