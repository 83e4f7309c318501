"""When a unit fires: a renewal process whose rate follows the force."""

import numpy as np

from ..model import Times
from .scenario import Scenario

RECRUITMENT_RATE_HZ = 8.0  # a unit starts at about this rate
RATE_GAIN_HZ_PER_PERCENT = 0.35  # above its threshold; earlier units therefore fire faster
MAX_RATE_HZ = 35.0
SHORTEST_INTERVAL = 0.4  # as a share of the mean; cuts the Gaussian's impossible tail
DOUBLET_GAP_S = (0.004, 0.010)
_STEP_S = 0.001  # of the grid on which the rate is integrated


def draw_train(scenario: Scenario, threshold_percent: float, random: np.random.Generator) -> Times:
    """Return firing times. Intervals are Gaussian on a clock that runs at the firing rate."""
    grid_s = np.arange(0, scenario.duration_s + _STEP_S, _STEP_S)
    excess = scenario.force_at(grid_s[:-1]) - threshold_percent
    rate_hz = np.minimum(RECRUITMENT_RATE_HZ + RATE_GAIN_HZ_PER_PERCENT * excess, MAX_RATE_HZ)
    clock = np.concatenate([[0.0], np.cumsum(np.where(excess > 0, rate_hz, 0.0)) * _STEP_S])
    intervals = random.normal(1, scenario.interval_cv, int(clock[-1] / SHORTEST_INTERVAL) + 2)
    ticks = np.cumsum(np.maximum(intervals, SHORTEST_INTERVAL))
    ticks -= ticks[0] * random.random()
    time_s = np.interp(ticks[ticks < clock[-1]], clock, grid_s)
    doubled_s = time_s[random.random(time_s.size) < scenario.doublet_share]
    doublets_s = doubled_s + random.uniform(*DOUBLET_GAP_S, doubled_s.size)
    time_s = np.sort(np.concatenate([time_s, doublets_s]))
    return time_s[time_s < scenario.duration_s]
