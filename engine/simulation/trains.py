"""When a unit fires: a renewal process whose rate follows the force."""

import numpy as np

from ..model import Times
from .mishaps import stream
from .scenario import Scenario

RECRUITMENT_RATE_HZ = 8.0  # a unit starts at about this rate
RATE_GAIN_HZ_PER_PERCENT = 0.35  # above its threshold; earlier units therefore fire faster
MAX_RATE_HZ = 35.0
SHORTEST_INTERVAL = 0.4  # as a share of the mean; cuts the Gaussian's impossible tail
DOUBLET_GAP_S = (0.004, 0.010)
WEIBULL_SHORTEST_S = 0.0039  # the location of De Luca and Forrest's law
SYNCHRONY_SD_S = 0.0017  # short-term synchrony makes a peak a few milliseconds wide
TREMOR_HZ = 4.0, 7.0  # as in Parkinson's disease and essential tremor
TREMOR_DEPTH = 2.0  # κ; a burst's peak then has 3.2 times the mean rate
TREMOR_SHORTEST_S = 0.012  # between two firings of a burst
FASCICULATION_HZ = 0.4, 1.5  # each unit's mean rate lies between these
FASCICULATION_SHORTEST_S = 0.05
_STEP_S = 0.001  # of the grid on which the force is followed


def draw_train(scenario: Scenario, threshold_percent: float, random: np.random.Generator) -> Times:
    """Return the firing times of a unit that is active while the force exceeds its threshold."""
    if "rest" in scenario.mishaps:
        return _fasciculations(scenario.duration_s, random)
    grid_s = np.arange(0, scenario.duration_s + _STEP_S, _STEP_S)
    draw = _weibull_train if scenario.intervals == "weibull" else _gaussian_train
    time_s = draw(scenario, grid_s, threshold_percent, random)
    if "tremor" in scenario.mishaps:
        time_s = _in_bursts(time_s, grid_s, stream(scenario, "tremor").uniform(*TREMOR_HZ))
    doubled_s = time_s[random.random(time_s.size) < scenario.doublet_share]
    doublets_s = doubled_s + random.uniform(*DOUBLET_GAP_S, doubled_s.size)
    time_s = np.sort(np.concatenate([time_s, doublets_s]))
    return time_s[time_s < scenario.duration_s]


def synchronized(train: Times, leader: Times, share: float, random: np.random.Generator) -> Times:
    """Return the train with a share of its firings moved to the leader's nearest, if they fit."""
    wanted = round(share * train.size)
    if not (wanted and leader.size):
        return train
    nearest_s = leader[np.searchsorted((leader[1:] + leader[:-1]) / 2, train)]
    target_s = nearest_s + random.normal(0, SYNCHRONY_SD_S, train.size)
    intervals_s = np.diff(train)
    room_s = np.maximum(SHORTEST_INTERVAL * intervals_s, WEIBULL_SHORTEST_S)
    moved = train.copy()
    for i in random.permutation(np.arange(1, train.size - 1)):
        fits = moved[i - 1] + room_s[i - 1] < target_s[i] < moved[i + 1] - room_s[i]
        # The shorter interval bounds the move, so that none goes into a pause of the unit.
        if wanted and fits and abs(target_s[i] - train[i]) < intervals_s[i - 1 : i + 1].min():
            moved[i] = target_s[i]
            wanted -= 1
    return moved


def _fasciculations(duration_s: float, random: np.random.Generator) -> Times:
    """Return the times of a Poisson process with a dead time, at a rate of the unit's own."""
    mean_s = 1 / random.uniform(*FASCICULATION_HZ) - FASCICULATION_SHORTEST_S
    waits_s = random.exponential(mean_s, int(duration_s / FASCICULATION_SHORTEST_S) + 1)
    time_s = np.cumsum(FASCICULATION_SHORTEST_S + waits_s)
    return time_s[time_s < duration_s]


def _in_bursts(time_s: Times, grid_s: Times, tremor_hz: float) -> Times:
    """Return the train on a clock whose speed follows exp(κ cos 2πft), which all units share."""
    speed = np.exp(TREMOR_DEPTH * np.cos(2 * np.pi * tremor_hz * grid_s))
    moved_s = np.interp(time_s, (np.cumsum(speed) - speed[0]) / speed.mean() * _STEP_S, grid_s)
    return np.asarray(moved_s[np.diff(moved_s, prepend=-np.inf) >= TREMOR_SHORTEST_S])


def _gaussian_train(
    scenario: Scenario, grid_s: Times, threshold_percent: float, random: np.random.Generator
) -> Times:
    """Return times t at which the phase ∫ rate dt has advanced by steps drawn from N(1, cv²)."""
    excess = scenario.force_at(grid_s[:-1]) - threshold_percent
    rate_hz = np.minimum(RECRUITMENT_RATE_HZ + RATE_GAIN_HZ_PER_PERCENT * excess, MAX_RATE_HZ)
    phase = np.concatenate([[0.0], np.cumsum(np.where(excess > 0, rate_hz, 0.0)) * _STEP_S])
    intervals = random.normal(1, scenario.interval_cv, int(phase[-1] / SHORTEST_INTERVAL) + 2)
    firing_phases = np.cumsum(np.maximum(intervals, SHORTEST_INTERVAL))
    firing_phases -= firing_phases[0] * random.random()
    return np.asarray(np.interp(firing_phases[firing_phases < phase[-1]], phase, grid_s))


def _weibull_train(
    scenario: Scenario, grid_s: Times, threshold_percent: float, random: np.random.Generator
) -> Times:
    """Return times with intervals of 3.9 ms + scale × Weibull(shape), taken at each one's start.

    Shape and scale follow force and fatigue, by De Luca and Forrest's (1973) law for the deltoid.
    """
    percent = scenario.force_at(grid_s[:-1])
    force, fatigue = percent / 100, np.minimum(grid_s[:-1] / scenario.endurance_s, 1)
    shape = 1.16 - 0.19 * fatigue + 0.18 * force
    scale_s = np.exp(4.60 + 0.67 * fatigue - 1.16 * force) / 1000

    def interval_s(at_s: float) -> float:
        step = min(int(at_s / _STEP_S), percent.size - 1)
        return float(WEIBULL_SHORTEST_S + scale_s[step] * random.weibull(shape[step]))

    edges = np.flatnonzero(np.diff(percent > threshold_percent, prepend=False, append=False))
    times_s = []
    for recruited_s, released_s in grid_s[edges].reshape(-1, 2):
        time_s = recruited_s + random.uniform(WEIBULL_SHORTEST_S, interval_s(recruited_s))
        while time_s < released_s:
            times_s.append(time_s)
            time_s += interval_s(time_s)
    return np.array(times_s, dtype=np.float64)
