"""The end of the recording chain: a gain that is turned down, and a converter's limits."""

import numpy as np

from ..model import Floats, Times
from .scenario import Scenario

FULL_SCALE = (1 << 15) - 1  # steps; the one below its negative means "missing" in a WFDB file
GAIN_STEP = 0.5  # one click of an amplifier's switch
LIMIT_SHARE = 0.5  # of the largest unit's peak, at which an overdriven converter ends


def overdrive(emg_mv: Floats, scenario: Scenario) -> tuple[float, Times]:
    """Clip or wrap `emg_mv` in place. Return the limit in mV, and when each excess begins."""
    steps_per_mv = float(f"{FULL_SCALE / (LIMIT_SHARE * scenario.peak_mv[1]):.3g}")
    steps = np.rint(emg_mv * steps_per_mv)
    beyond = (np.abs(steps) > FULL_SCALE).any(axis=0)
    if "wrapped" in scenario.mishaps:
        steps = (steps + (1 << 15)) % (1 << 16) - (1 << 15)
    emg_mv[:] = steps.clip(-FULL_SCALE, FULL_SCALE) / steps_per_mv
    onsets = np.flatnonzero(np.diff(beyond, prepend=False) & beyond)
    return FULL_SCALE / steps_per_mv, onsets / scenario.rate_hz
