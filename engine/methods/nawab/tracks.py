"""A track: the pulses of one train, with its prototype and that prototype's history."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ...matching.guided.alignment import core_of
from ...model import Samples, Times
from ...trains.hazard import IntervalStatistics, recent_statistics

ESTABLISHED_PULSES = 4  # a track with fewer may be an overlap, or noise
UNKNOWN_HAZARD_HZ = 3.0  # of a track without intervals: below any active unit's mean rate
REFRACTORY_S = 0.015
REFRACTORY_SHARE = 0.35  # of the mean interval, if that is longer
LONGEST_MEAN_S = 0.15  # a longer mean interval comes of misses, and lengthens no refractory time
NEAR_PULSES = 15  # on each side of a place, which give the intervals there
OFF_CENTRE_SHARE = 0.25  # of a prototype's half, beyond which its peak is moved to the middle


def advanced(wave: Samples, lag: int) -> Samples:
    """Return the wave as seen from `lag` samples after its middle."""
    return np.pad(wave, ((0, 0), (abs(lag), abs(lag))))[:, abs(lag) + lag :][:, : wave.shape[1]]


class Prototype:
    """A wave in noise SDs by (channel, sample), with what the receiver needs of it."""

    def __init__(self, wave: Samples) -> None:
        self.wave = wave.astype(np.float32)
        self.half = wave.shape[1] // 2
        self.core = core_of(np.abs(wave))
        self.short = np.zeros_like(self.wave)
        self.short[:, self.core] = wave[:, self.core]
        self.energy = float(np.square(self.short).sum()) + 1e-9
        self.duration = self.core.stop - self.core.start
        # from the middle, by (positive, channel)
        self.peaks = np.stack([self.short.argmin(axis=1), self.short.argmax(axis=1)]) - self.half


class Detection(NamedTuple):
    place: int
    confidence: float


class Track:
    def __init__(self, prototype: Prototype, first: Detection, rate_hz: float) -> None:
        self.prototype = prototype
        self.detections = [first]  # by place
        self.history: list[tuple[int, Samples]] = []  # the prototype as it was at each place
        self.rate_hz = rate_hz
        self.intervals: IntervalStatistics | None = None

    def __len__(self) -> int:
        return len(self.detections)

    @property
    def established(self) -> bool:
        return len(self) >= ESTABLISHED_PULSES

    @property
    def times_s(self) -> Times:
        return np.array([each.place / self.rate_hz for each in self.detections])

    @property
    def refractory_s(self) -> float:
        mean_s = min(self.intervals.mean_s, LONGEST_MEAN_S) if self.intervals else 0.0
        return max(REFRACTORY_S, REFRACTORY_SHARE * mean_s)

    def index(self, place: int) -> int:
        return bisect_left(self.detections, (place,))

    def between(self, start: int, stop: int) -> list[Detection]:
        return self.detections[self.index(start) : self.index(stop)]

    def add(self, detection: Detection) -> None:
        self.detections.insert(self.index(detection.place), detection)
        self.measure_intervals(detection.place)

    def recentre(self) -> None:
        """Mark the pulses at their peak: a track that began on a side phase would lose a tail."""
        wave, half = self.prototype.wave, self.prototype.half
        lag = int(np.abs(wave).max(axis=0).argmax()) - half
        if abs(lag) > OFF_CENTRE_SHARE * half:
            self.prototype = Prototype(advanced(wave, lag))
            self.history = [(place, advanced(kept, lag)) for place, kept in self.history]
            self.detections = [Detection(place + lag, p) for place, p in self.detections]

    def measure_intervals(self, place: int) -> None:
        index = self.index(place)
        near = self.detections[max(index - NEAR_PULSES, 0) : index + NEAR_PULSES]
        self.intervals = recent_statistics(np.array([each.place for each in near]) / self.rate_hz)

    def neighbours_s(self, place: int) -> tuple[float, float]:
        """Return how long before and after a place the nearest pulses lie."""
        index = self.index(place)
        before = place - self.detections[index - 1].place if index else np.inf
        after = self.detections[index].place - place if index < len(self) else np.inf
        return before / self.rate_hz, after / self.rate_hz

    def hazard_hz(self, place: int, backward: bool, miss_probability: float) -> float:
        """Return R of equation 4, or 0 where the track has a pulse too near."""
        neighbours_s = self.neighbours_s(place)
        if min(neighbours_s) < self.refractory_s:
            return 0.0
        if self.intervals is None:
            return UNKNOWN_HAZARD_HZ
        return min(self.intervals.hazard_hz(neighbours_s[backward], miss_probability), 1e3)

    def wave_near(self, place: int) -> Samples:
        """Return the first prototype that was kept at or after a place, or else the last."""
        if not self.history:
            return self.prototype.wave
        index = bisect_left(self.history, place, key=lambda kept: kept[0])
        return self.history[min(index, len(self.history) - 1)][1]
