"""Which channels' trains under one unit number are one unit, as their times tell."""

from collections.abc import Mapping

import numpy as np

from ...model import Flags, Times

MOST_LAG_S = 0.005  # a potential crosses an array within this
JITTER_S = 0.001  # about that lag, with each channel marked on its own
SHARED = 0.5  # of the shorter train; unrelated trains at 20 Hz share 4%


def join_channels(trains: Mapping[str, Times]) -> dict[str, tuple[str, float, Flags]]:
    """Return by channel: the channel that leads its unit, its lag, and which firings are new.

    The fullest train leads. Another of its unit adds only the firings that it alone has.
    """
    units: dict[str, Times] = {}
    found = {}
    for channel in sorted(trains, key=lambda channel: -trains[channel].size):
        times_s = trains[channel]
        found[channel] = channel, 0.0, np.ones(times_s.size, bool)
        for leader, known_s in units.items():
            lag_s = float(np.median(_from_nearest(times_s, known_s)))
            apart_s = np.abs(_from_nearest(times_s - lag_s, known_s))
            if abs(lag_s) <= MOST_LAG_S and np.mean(apart_s <= JITTER_S) >= SHARED:
                found[channel] = leader, lag_s, apart_s > MOST_LAG_S
                break
        leader, lag_s, new = found[channel]
        units[leader] = np.sort(np.r_[units.get(leader, []), times_s[new] - lag_s])
    return found


def _from_nearest(times_s: Times, sorted_s: Times) -> Times:
    """Return each time less the nearest of the sorted ones."""
    nearest = np.searchsorted((sorted_s[1:] + sorted_s[:-1]) / 2, times_s)
    return np.asarray(times_s - sorted_s[nearest])
