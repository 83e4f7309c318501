"""Every key of the main screen. Help, the footer and docs/keys.md follow this table."""

from functools import partial

from ..keys import Binding, KeyTable
from ..screens.help import HelpScreen
from .actions import answering, choosing, history, moving, running
from .desk import Desk

LEGEND = {
    "3  5·8  2+": "Over the signal: the units that fire there; + updated its template",
    "?  ×": "Over the signal: the scan's query; a waveform that was skipped",
    "error": "The squared distance from the template, over the template's energy",
    "A, XN": "The waveform's part along the template (1 is best), and across it (0 is best)",
    "due": "Whether the unit's intervals lead one to expect it now",
    "ok": "Inside the acceptance region",
    "11 Hz 98%": "A unit's median firing rate, and its estimated accuracy",
    "▲ ▼": "An interval that is too long, or too short, among its neighbours",
}


def _show_help(desk: Desk) -> None:
    desk.screen.app.push_screen(HelpScreen(KEYS, LEGEND))


def _quit(desk: Desk) -> None:
    desk.screen.app.exit()


_ANSWER: list[Binding[Desk]] = [
    Binding("assign", ("a",), answering.assign, "Assign to the highlighted candidate", "assign"),
    Binding(
        "assign_update",
        ("A",),
        partial(answering.assign, update_template=True),
        "Assign, and average the waveform into the template",
    ),
    Binding("new_unit", ("n",), answering.new_unit, "Make a new MU from this waveform", "new MU"),
    Binding("skip", ("s",), answering.skip, "Skip: this waveform belongs to no unit", "skip"),
    Binding(
        "superpose",
        ("p",),
        answering.superpose,
        "Fit several templates at once; again for the next fit",
        "superpose",
    ),
    Binding(
        "replace_template",
        ("r",),
        answering.replace_template,
        "Assign, and make this waveform the unit's template",
        "replace template",
    ),
]
_CHOOSE: list[Binding[Desk]] = [
    Binding("unit", tuple("0123456789"), choosing.type_digit, "Choose a unit by its number"),
    Binding("candidate_up", ("up",), partial(choosing.step, direction=-1), "The candidate above"),
    Binding(
        "candidate_down", ("down",), partial(choosing.step, direction=1), "The candidate below"
    ),
]
_MOVE: list[Binding[Desk]] = [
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
_SESSION: list[Binding[Desk]] = [
    Binding("undo", ("u",), history.undo, "Undo an answer, with the scan after it", "undo"),
    Binding("redo", ("U",), history.redo, "Redo", "redo"),
    Binding("mode", ("g",), running.switch_mode, "Switch between guided and review mode"),
    Binding(
        "decompose", ("D",), running.decompose, "Decompose automatically, keeping your answers"
    ),
    Binding("cancel", ("escape",), running.cancel, "Cancel the work under way, or your choice"),
    Binding("help", ("question_mark",), _show_help, "Show the keys", "help"),
    Binding("quit", ("q",), _quit, "Quit; everything is already saved", "quit"),
]
KEYS = KeyTable({"Answer": _ANSWER, "Choose": _CHOOSE, "Move": _MOVE, "Session": _SESSION})
