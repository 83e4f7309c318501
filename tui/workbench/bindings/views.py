"""The keys that open the full-screen displays."""

from ...keys import Binding
from ...screens.views import switch_keys
from ..desk import Desk

DISPLAYS: list[Binding[Desk]] = switch_keys(lambda desk: desk)
