"""When a unit is expected to fire, after LeFever and De Luca (1982)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

from ..model import Settings, Times

MEMORY = Settings.interval_memory
MISS_PROBABILITY = Settings.miss_probability
RECENT_MEMORIES = 3  # intervals that are older than this many times N weigh under 5% together
FEWEST_INTERVALS = 3  # to tell an ordinary interval from one that spans a miss
ORDINARY = (0.5, 1.6)  # of the median: longer spans a miss, shorter is a doublet or an error
FIRST_CV = 0.25  # a wide start for the variance, until intervals have narrowed it
LEAST_CV = 0.1  # a floor on SD / mean, since a few intervals can be even by chance
_MOST_INTERVALS = 8.0  # the hazard is level by then, and its terms would underflow later
_FURTHER_TERMS = 8  # of the sums, past the one that is due: each is p times the last


@dataclass(frozen=True)
class IntervalStatistics:
    mean_s: float
    variance_s2: float

    def updated(self, interval_s: float, memory: int = MEMORY) -> "IntervalStatistics":
        """Return the running estimates after one more interval x, with the memory N.

        μ' = (1 - 1/N) μ + x / N, and σ²' = (1 - 1/N) σ² + (x - μ')² / (N - 1).
        """
        return self.after([interval_s], memory)

    def after(self, intervals_s: list[float], memory: int) -> "IntervalStatistics":
        """Do as `updated` for each interval in turn."""
        kept, mean_s, variance_s2 = 1 - 1 / memory, self.mean_s, self.variance_s2
        for interval_s in intervals_s:
            mean_s = kept * mean_s + interval_s / memory
            variance_s2 = kept * variance_s2 + (interval_s - mean_s) ** 2 / (memory - 1)
        return IntervalStatistics(mean_s, variance_s2)

    def hazard_hz(self, since_s: float, miss_probability: float = MISS_PROBABILITY) -> float:
        """Return z(t): the rate of detections at a time after the last, if none came between.

        z(t) = Σ pⁿ⁻¹ fₙ(t) / Σ pⁿ⁻¹ (1 - Fₙ(t)), where fₙ and Fₙ are the density and distribution
        of N(nμ, nσ²), and p is the probability of missing a firing.
        """
        since_s = min(since_s, _MOST_INTERVALS * self.mean_s)
        density = survival = 0.0
        for n in range(1, int(since_s / self.mean_s) + _FURTHER_TERMS + 1):
            weight, sd_s = miss_probability ** (n - 1), math.sqrt(n * self.variance_s2)
            score = (since_s - n * self.mean_s) / sd_s
            density += weight * math.exp(-(score**2) / 2) / (math.sqrt(2 * math.pi) * sd_s)
            survival += weight * math.erfc(score / math.sqrt(2)) / 2
        return density / survival if survival else math.inf


def recent_statistics(train_s: Times, memory: int = MEMORY) -> IntervalStatistics | None:
    """Run the recursion over a train's last intervals, or return None if it has too few.

    The statistics depend on the firings alone, so they follow every edit and survive a restart.
    """
    recent = train_s[-RECENT_MEMORIES * memory - 1 :]
    return _statistics(tuple((recent[1:] - recent[:-1]).tolist()), memory)


@lru_cache(maxsize=256)  # from one query to the next, most units have not fired
def _statistics(intervals_s: tuple[float, ...], memory: int) -> IntervalStatistics | None:
    if len(intervals_s) < FEWEST_INTERVALS or not (usual_s := median(intervals_s)):
        return None
    ordinary_s = [each_s for each_s in intervals_s if ORDINARY[0] < each_s / usual_s < ORDINARY[1]]
    statistics = IntervalStatistics(usual_s, (FIRST_CV * usual_s) ** 2).after(ordinary_s, memory)
    least_s2 = (LEAST_CV * statistics.mean_s) ** 2
    return IntervalStatistics(statistics.mean_s, max(statistics.variance_s2, least_s2))
