"""The key that sets the extent of a new unit's potential."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .screen import ExtentScreen

KEYS: MainKeys = {
    "Answer": [
        Binding("extent", ("(",), ExtentScreen.show_on, "Make a new MU, and set its extent first")
    ]
}
