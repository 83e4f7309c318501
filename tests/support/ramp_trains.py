"""Five units through a triangular contraction. Each stops at a lower drive than it starts at."""

import numpy as np

RAMP_RATE_HZ = 2000
STARTS, STOPS = (0.05, 0.1, 0.3, 0.45, 0.6), (0.02, 0.04, 0.15, 0.25, 0.35)  # shares of the peak
GAIN_HZ = 12  # from no drive to the peak, which comes at 11 s


def ramp_trains(cv=0.08):
    """Return the trains by unit, on whole samples."""
    random, trains = np.random.default_rng(0), {}
    for unit, (start, stop) in enumerate(zip(STARTS, STOPS, strict=True), 1):
        times_s = [1 + 10 * start]
        while times_s[-1] < 21 - 10 * stop:
            rate_hz = 9 + GAIN_HZ * (1 - abs(times_s[-1] - 11) / 10 - start)
            times_s.append(times_s[-1] + random.normal(1, cv) / rate_hz)
        trains[unit] = np.rint(np.array(times_s[:-1]) * RAMP_RATE_HZ) / RAMP_RATE_HZ
    return trains
