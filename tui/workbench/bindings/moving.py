"""The keys that move the cursor and change the view."""

from functools import partial

from ...keys import Binding
from ..actions import moving, running
from ..desk import Desk

MOVE: list[Binding[Desk]] = [
    Binding("previous", ("left",), partial(moving.to_neighbour, direction=-1), "Previous waveform"),
    Binding("next", ("right",), partial(moving.to_neighbour, direction=1), "Next waveform"),
    Binding("page_back", ("shift+left",), partial(moving.by_page, direction=-1), "A screen back"),
    Binding("page_on", ("shift+right",), partial(moving.by_page, direction=1), "A screen on"),
    Binding("second_back", ("pageup",), partial(moving.by_seconds, seconds=-1), "A second back"),
    Binding("second_on", ("pagedown",), partial(moving.by_seconds, seconds=1), "A second on"),
    Binding("start", ("home",), moving.to_start, "The start of the record"),
    Binding("end", ("end",), moving.to_end, "The end of the record"),
    Binding("query", ("tab",), running.to_query, "Return to the scan's query, or resume the scan"),
]
