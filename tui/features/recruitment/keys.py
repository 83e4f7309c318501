"""The key that opens the recruitment."""

from ...core.controller import MainKeys
from ...core.keys import Binding
from .screen import RecruitmentScreen

KEYS: MainKeys = {
    "Displays": [
        Binding(
            "recruitment",
            ("y",),
            lambda c: RecruitmentScreen(c).renew(),
            "Recruitment, rates, delta F and spike-triggered averages",
        )
    ]
}
