"""Amplitude, zero crossings and turns of a signal that comes in consecutive blocks."""

import math

import numpy as np

from ...model import Times

PRUNING_PASSES = 12  # each about halves the wiggles that are left for the slow loop


class Turns:
    """Counts the peaks that the signal reaches, and then leaves, by more than a threshold."""

    def __init__(self, threshold: float) -> None:
        self.count = 0
        self._threshold = threshold
        self._low, self._high = math.inf, -math.inf
        self._direction = 0

    def add(self, values: Times) -> None:
        for value in _large_swings(values, self._threshold).tolist():
            self._low, self._high = min(self._low, value), max(self._high, value)
            rose = self._direction <= 0 and value - self._low > self._threshold
            fell = self._direction >= 0 and self._high - value > self._threshold
            if rose or fell:
                self.count += self._direction != 0
                self._direction = 1 if rose else -1
                self._low = self._high = value


def _large_swings(values: Times, threshold: float) -> Times:
    """Return the ends and the extremes, less small reversals that lie within larger swings."""
    values = np.compress(np.diff(values, prepend=np.nan) != 0, values)
    if values.size < 3:
        return values
    rising = np.diff(values) > 0
    values = values[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]
    for _ in range(PRUNING_PASSES):
        swing = np.abs(np.diff(values))
        inner = swing[1:-1]
        small = 1 + np.flatnonzero(
            (inner <= threshold) & (inner < swing[:-2]) & (inner <= swing[2:])
        )
        if not small.size:
            break
        values = np.delete(values, np.concatenate([small, small + 1]))
    return values


class Amplitude:
    """Running sums over the samples that are not missing."""

    def __init__(self, rate_hz: float, offset: float, turn_threshold: float) -> None:
        self.count = 0
        self._rate_hz, self._offset = rate_hz, offset
        self._sums = np.zeros(5)
        self._peak = 0.0
        self._turns = Turns(turn_threshold)
        self._crossings = 0
        self._side = np.zeros(0, bool)  # of the last sample that was off the line

    def add(self, values: Times) -> None:
        known = values[np.isfinite(values)]
        centred, rectified = known - self._offset, np.abs(known)
        self.count += known.size
        parts = np.square(known), rectified, known.clip(0), np.square(centred), np.abs(centred)
        self._sums += [part.sum() for part in parts]
        self._peak = max(self._peak, float(rectified.max(initial=0)))
        sides = np.concatenate([self._side, centred[centred != 0] > 0])
        self._crossings += int(np.count_nonzero(sides[1:] != sides[:-1]))
        self._side = sides[-1:]
        self._turns.add(known)

    def measures(self) -> dict[str, float]:
        if not self.count:
            return {}
        square, full, half, centred_square, centred_full = (self._sums / self.count).tolist()
        known_s = self.count / self._rate_hz
        return {
            "rms": math.sqrt(square),
            "mean_rectified": full,
            "mean_half_wave": half,
            "peak_rectified": self._peak,
            "integrated": full * known_s,
            "rms_about_offset": math.sqrt(centred_square),
            "mean_rectified_about_offset": centred_full,
            "zero_crossings_per_s": self._crossings / known_s,
            "turns_per_s": self._turns.count / known_s,
        }


def smoothed_rectified(values: Times) -> float:
    """Return the rectified signal at the middle, through a Hann low-pass filter of this length."""
    known = np.isfinite(values)
    return float(
        np.average(np.abs(values[known]), weights=np.hanning(values.size + 2)[1:-1][known])
    )
