"""The method's settings, with the paper's values where it gives them."""

import math
from dataclasses import asdict, dataclass
from typing import Literal

from ...conditioning.filters import DB_PER_ORDER
from ...model import Band, MuaptError, Settings

# The most that each corner may be, of the rate. They keep the paper's from 16 kHz up.
LOW_SHARE = 0.2
HIGH_SHARE = 0.44


@dataclass(frozen=True)
class LefeverSettings:
    low_hz: float = 2000.0  # the filter's lower 3 dB point
    low_slope_db: float = 12.0  # per octave
    high_hz: float = 7000.0  # its upper 3 dB point
    high_slope_db: float = 48.0
    threshold_sd: float = 6.0  # of compression and of the scan; the paper's operator chose it
    prior_weight: float = 0.02  # w
    interval_memory: int = 10  # N of the intervals' mean and variance
    miss_probability: float = 0.1  # p
    acceptance: Literal["normal", "tight"] = "normal"  # K1, K2 and K3
    most_averaged: int = 4  # the greatest N of the template's update
    update_gate: float = 0.15
    max_pair_error: float = 0.15  # confirms a superposition; the paper gives no value

    def __post_init__(self) -> None:
        rules = {
            "0 < low_hz < high_hz": 0 < self.low_hz < self.high_hz,
            "slopes from 6 to 96": all(
                6 <= db <= 96 for db in (self.low_slope_db, self.high_slope_db)
            ),
            "threshold_sd from 2": self.threshold_sd >= 2,
            "interval_memory from 2": self.interval_memory >= 2,
            "miss_probability below 1": 0 <= self.miss_probability < 1,
            "most_averaged from 1": self.most_averaged >= 1,
        }
        if broken := [rule for rule, holds in rules.items() if not holds]:
            raise MuaptError(f"The method lefever needs {' and '.join(broken)}. Change --set.")

    def band(self, rate_hz: float) -> Band:
        """Return the filter, whose corners in a `Band` are the points of half gain."""
        ratio = math.sqrt(2) - 1  # of the stopped part to the passed one, at 3 dB
        low_hz = min(self.low_hz, LOW_SHARE * rate_hz) * ratio ** (DB_PER_ORDER / self.low_slope_db)
        high_hz = min(self.high_hz, HIGH_SHARE * rate_hz)
        high_hz = min(high_hz / ratio ** (DB_PER_ORDER / self.high_slope_db), rate_hz / 2)
        return Band(round(low_hz, 1), round(high_hz, 1), self.low_slope_db, self.high_slope_db)

    def for_scan(self, rate_hz: float) -> Settings:
        """Return the scan's settings: the filter, and those of these that it has too."""
        shared = {name: value for name, value in asdict(self).items() if hasattr(Settings, name)}
        return Settings(self.band(rate_hz), **shared)
