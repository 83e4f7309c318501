"""The keys that answer a query, and choose among its candidates."""

from functools import partial

from ...keys import Binding
from ..actions import answering, choosing
from ..desk import Desk

ANSWER: list[Binding[Desk]] = [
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
CHOOSE: list[Binding[Desk]] = [
    Binding("unit", tuple("0123456789"), choosing.type_digit, "Choose a unit by its number"),
    Binding("candidate_up", ("up",), partial(choosing.step, direction=-1), "The candidate above"),
    Binding(
        "candidate_down", ("down",), partial(choosing.step, direction=1), "The candidate below"
    ),
]
