"""The key that opens the responses."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .screen import open_responses

KEYS: MainKeys = {
    "Displays": [Binding("responses", ("J",), open_responses, "Responses to stimuli or events")]
}
