"""The times at which a unit is expected to fire, from its intervals."""

import numpy as np

from ....engine.analysis.firing.train import LONG, Train

MOST_MISSED = 5  # after this many intervals of silence, the unit has stopped
MIN_INTERVALS = 2


def expected_times_s(train: Train, start_s: float, stop_s: float) -> list[float]:
    """Return the times in a range that lie one usual interval after a firing, or more in a gap."""
    times_s, count = train.time_s, train.intervals_s.size
    if count < MIN_INTERVALS:
        return []
    first, last = np.searchsorted(times_s, (start_s, stop_s)).tolist()
    expected_s = []
    for index in range(max(first - 2, 0), last):
        usual_s = float(train.usual_s[min(index, count - 1)])
        gap_s = float(train.intervals_s[index]) if index < count else np.inf
        for step in range(1, MOST_MISSED + 1):
            if step == 1 or gap_s > (step - 2 + LONG) * usual_s:
                expected_s.append(float(times_s[index]) + step * usual_s)
    return [time_s for time_s in expected_s if start_s <= time_s < stop_s]
