"""Every key of the main screen. Help, the footer and docs/keys.md follow this table."""

from ...keys import KeyTable
from . import answers, editing, history, moving, review, session, views

KEYS = KeyTable(
    {
        "Answer": answers.ANSWER,
        "Review": review.REVIEW,
        "Choose": answers.CHOOSE,
        "Move": moving.MOVE,
        "Zoom and panes": moving.VIEW,
        "Edit a firing": editing.FIRINGS,
        "Edit the highlighted unit": editing.UNITS,
        "Rerun": editing.RERUN,
        "Displays": views.DISPLAYS,
        "History and settings": history.HISTORY,
        "Session": session.SESSION,  # last, so that the footer ends in help and quit
    }
)

LEGEND = {
    "3  5·8  2+": "Over the signal: the units that fire there; + updated its template",
    "?  ×": "Over the signal: the scan's query; a waveform that was skipped",
    "!": "In the signal: a note of the log book",
    "v  m": "Over the signal: the mark of a stretch; the firing that is being moved",
    "✓": "After a unit's number: its train is accepted",
    "◇": "Under the signal: when the selected unit's intervals lead one to expect it",
    "12+ doubts": "In the header: the residual has not been searched to its end yet",
    "error": "The squared distance from the template, over the template's energy",
    "A, XN": "The waveform's part along the template (1 is best), and across it (0 is best)",
    "due": "Whether the unit's intervals lead one to expect it now",
    "ok": "Inside the acceptance region",
    "11 Hz 98%": "A unit's median firing rate, and its estimated accuracy",
    "▲ ▼": "An interval that is too long, or too short, among its neighbours",
}
