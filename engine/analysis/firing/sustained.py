"""A train's runs of sustained firing, which leave out its stray discharges."""

import numpy as np

from ...model import Stretches, Times
from ...model.stretches import overlaps, spanning

LONGEST_INTERVAL_S = 0.4  # no recruited unit fires more slowly for long
FEWEST_FIRINGS = 5
STRAY_RATIO = 2.5  # an end's interval over the median of the next ones; a missed firing gives 2
CLEAR_INTERVALS = 3  # of silence beyond a run's end, to show that it is one


def sustained_runs(time_s: Times, excluded_s: Stretches = ()) -> list[Times]:
    """Return the runs of firings with no long interval, less any stray firing at either end."""
    broken = (np.diff(time_s) > LONGEST_INTERVAL_S) | spanning(excluded_s, time_s)
    runs = np.split(time_s, np.flatnonzero(broken) + 1)
    trimmed = (_without_strays(_without_strays(run)[::-1])[::-1] for run in runs)
    return [run for run in trimmed if run.size >= FEWEST_FIRINGS]


def _without_strays(run_s: Times) -> Times:
    """Return the run from the first firing whose interval is like those that follow."""
    while run_s.size >= FEWEST_FIRINGS:
        intervals_s = np.abs(np.diff(run_s[: FEWEST_FIRINGS + 1]))
        if intervals_s[0] <= STRAY_RATIO * np.median(intervals_s[1:]):
            break
        run_s = run_s[1:]
    return run_s


def seen_ends(run_s: Times, duration_s: float, excluded_s: Stretches = ()) -> tuple[bool, bool]:
    """Tell whether the record shows silence before the first firing, and after the last."""
    clear_s = CLEAR_INTERVALS * np.median(np.diff(run_s))
    first_s, last_s = run_s[0] - clear_s, run_s[-1] + clear_s
    return (
        bool(first_s >= 0) and not overlaps(excluded_s, first_s, run_s[0]),
        bool(last_s <= duration_s) and not overlaps(excluded_s, run_s[-1], last_s),
    )
