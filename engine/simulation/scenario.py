"""What to simulate."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model import Times


@dataclass(frozen=True)
class Scenario:
    """A contraction and the electrode that records it. The same scenario gives the same record."""

    seed: int = 1
    duration_s: float = 10.0
    rate_hz: float = 20_000.0
    channels: int = 3
    units: int = 6  # near the electrode; the truth lists these
    peak_mv: tuple[float, float] = (0.3, 1.0)  # of the smallest unit and of the largest
    background_units: int = 20  # too far away to be told apart
    background_peak_mv: float = 0.02
    noise_mv: float = 0.008  # standard deviation of the amplifier's white noise
    # The corners of the force profile, as (seconds, % of maximal). Its ends are held.
    force: tuple[tuple[float, float], ...] = ((0.0, 20.0),)
    interval_cv: float = 0.15  # an interval's standard deviation over its mean
    doublet_share: float = 0.0  # of the firings that a second one follows within 10 ms
    jitter_s: float = 15e-6  # standard deviation of each fibre's delay
    drift_mm: float = 0.0  # how far the electrode moves in the whole record; 0.1 is plain to see
    band_hz: tuple[float, float] = (20.0, 10_000.0)  # of the electrode and amplifier
    intervals: Literal["gaussian", "weibull"] = "gaussian"  # Weibull ignores `interval_cv`
    endurance_s: float = np.inf  # how long the force could be held; Weibull intervals lengthen
    synchrony: float = 0.0  # the share of each unit's firings that join one of the first unit's
    velocity_mm_per_s: tuple[float, float] = (3000.0, 5000.0)  # each unit's lies between these
    slowing: float = 0.0  # the share of the conduction velocity that is lost by the end
    spacing_mm: float = 0.0  # of a bipolar pair along the fibres; 0 puts the contacts across them
    mishaps: tuple[str, ...] = ()  # names from `mishaps.MISHAPS`

    def force_at(self, time_s: Times) -> Times:
        corners_s, percent = np.transpose(self.force)
        return np.asarray(np.interp(time_s, corners_s, percent))


DEMO = Scenario(force=((0.0, 8.0), (3.0, 25.0), (7.0, 25.0), (10.0, 8.0)))
