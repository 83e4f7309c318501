"""What can be set, with the defaults of McGill, Cummins and Dorfman (1985)."""

import math
from dataclasses import dataclass

from ...conditioning.differentiation import THRESHOLD_FACTOR
from ...model import MuaptError

_LIMITS = {
    "filter_order": (1, 2),
    "threshold_sd": (2, 100),  # under √3, only 0 solves the threshold's equation
    "baseline_s": (0.01, 60),
    "match_share": (0.001, 1),
    "forgetting_share": (0, 1),
    "template_buffers": (1, 1000),
    "merge_share": (0, 2),
    "min_valid_spikes": (5, math.inf),
    "min_identified_share": (0, 1),
}


@dataclass(frozen=True)
class AdemgSettings:
    filter_order: int = 2  # of the differentiator: equation 1a or 1b
    threshold_sd: float = THRESHOLD_FACTOR  # c1
    baseline_s: float = 0.2  # T1
    match_share: float = 0.1  # c2, of the spike's energy
    forgetting_share: float = 0.1  # c3
    template_buffers: int = 50
    merge_share: float = 0.4  # ours: of the energy, by which two templates of a MUAP may differ
    min_valid_spikes: int = 25
    min_identified_share: float = 0.4  # of a train's firings

    def __post_init__(self) -> None:
        for name, (least, most) in _LIMITS.items():
            if not least <= (value := getattr(self, name)) <= most:
                allowed = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
                raise MuaptError(f"ademg cannot run with {name}={value}. Give a value {allowed}.")

    @property
    def spike_samples(self) -> int:
        """The paper's N: the length of a spike's window."""
        return 32 if self.filter_order == 1 else 16
