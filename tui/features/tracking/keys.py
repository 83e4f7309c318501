"""The key that opens the tracking."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .screen import open_tracking

KEYS: MainKeys = {
    "Displays": [Binding("tracking", ("T",), open_tracking, "The same units in another session")]
}
