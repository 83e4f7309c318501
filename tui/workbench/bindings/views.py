"""The keys that open the full-screen displays."""

from ...keys import Binding
from ...screens.analysis import open_analysis
from ...screens.report import open_report
from ...screens.views import switch_keys
from ..desk import Desk

DISPLAYS: list[Binding[Desk]] = [
    *switch_keys(lambda desk: desk),
    Binding("report", ("P",), open_report, "The report: measures of each unit's MUAP and firing"),
    Binding("analysis", ("Z",), open_analysis, "The analysis: amplitude, spectrum and trains"),
]
