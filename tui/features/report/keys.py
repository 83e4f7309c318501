"""The keys that open the report and the analysis."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .analysis_screen import open_analysis
from .report_screen import ReportScreen

KEYS: MainKeys = {
    "Displays": [
        Binding(
            "report",
            ("P",),
            lambda c: ReportScreen(c).renew(),
            "The report: measures of each unit's MUAP and firing",
        ),
        Binding("analysis", ("Z",), open_analysis, "The analysis: amplitude, spectrum and trains"),
    ]
}
