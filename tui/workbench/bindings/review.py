"""The keys of the queue of doubts."""

from ...keys import Binding
from ...screens.doubts import open_doubts
from ...screens.warnings import open_warnings
from ..actions import reviewing
from ..desk import Desk

REVIEW: list[Binding[Desk]] = [
    Binding(
        "query",
        ("tab",),
        reviewing.to_next,
        "The next doubt; in guided mode, return to the scan's query or resume the scan",
        "next doubt",
    ),
    Binding("previous_doubt", ("shift+tab",), reviewing.to_previous, "The previous doubt"),
    Binding(
        "accept_remedy",
        ("enter",),
        reviewing.accept,
        "Accept the highlighted remedy, and go to the next doubt",
    ),
    Binding("keep", ("k",), reviewing.keep, "It is right as it is; go to the next doubt"),
    Binding("doubts", ("Q",), open_doubts, "List the doubts"),
    Binding("warnings", ("!",), open_warnings, "List the warnings about the recording"),
]
