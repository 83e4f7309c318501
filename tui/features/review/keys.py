"""The keys that answer a query, choose among its candidates, and go through the doubts."""

from functools import partial

from ...core.actions import choosing
from ...core.controller import Controller, MainKeys
from ...core.keys import Binding, calling
from . import answer_actions as answering
from . import doubt_actions as reviewing
from .doubts_screen import open_doubts
from .warnings_screen import WarningsScreen

ANSWER: list[Binding[Controller]] = [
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
REVIEW: list[Binding[Controller]] = [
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
    Binding("warnings", ("!",), WarningsScreen.show_on, "List the warnings about the recording"),
]
CHOOSE: list[Binding[Controller]] = [
    Binding("unit", tuple("0123456789"), choosing.type_digit, "Choose a unit by its number"),
    Binding("candidate_up", ("up",), calling(choosing.step, -1), "The candidate above"),
    Binding("candidate_down", ("down",), calling(choosing.step, 1), "The candidate below"),
]
KEYS: MainKeys = {"Answer": ANSWER, "Review": REVIEW, "Choose": CHOOSE}
