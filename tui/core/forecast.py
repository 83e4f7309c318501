"""How long some work will still take."""

import time
from collections.abc import Callable

LEAST_S, LEAST_SHARE = 1.0, 0.02  # that must have passed before the pace is known


class Forecast:
    """Goes by the pace since the first report above 0, so compiling or resuming does not count."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._first: tuple[float, float] | None = None  # its time and its share
        self._end_s: float | None = None
        self._share = 0.0

    def note(self, share: float) -> None:
        if share < self._share:  # another piece of work has begun
            self._first = self._end_s = None
        if share > self._share:
            now_s = self._clock()
            since_s, since = self._first = self._first or (now_s, share)
            if now_s - since_s >= LEAST_S and share - since >= LEAST_SHARE:
                self._end_s = now_s + (1 - share) * (now_s - since_s) / (share - since)
        self._share = share

    @property
    def left_s(self) -> float | None:
        return None if self._end_s is None else max(self._end_s - self._clock(), 0)
