"""The law of a train that has a pattern of its own, as in tremor or in the bursts of a stride."""

from dataclasses import dataclass

import numpy as np

from ..model import Floats, Times
from .intervals import LONGEST_INTERVAL, Rhythm, fit_rhythm

KERNEL_SD = 0.15  # of the Gaussian that smooths the log intervals
SHORTEST_S = 0.001
LEAST_INTERVALS = 20
BETTER_NATS = 0.1  # for each interval, by which the pattern must beat the rhythm
STRAY_SHARE = 0.15  # of the intervals, which follow no pattern


@dataclass(frozen=True, eq=False)
class Pattern(Rhythm):
    """Its period is only a scale, on which `densities` lie evenly from 0 to `LONGEST_INTERVAL`."""

    densities: Floats

    def log_density(self, periods: Times) -> Times:
        own = np.interp(
            periods, np.linspace(0, LONGEST_INTERVAL, self.densities.size), self.densities
        )
        return np.asarray(
            np.log((1 - STRAY_SHARE) * own + STRAY_SHARE * np.exp(super().log_density(periods)))
        )


def own_density(intervals_s: Times, at_s: Times | None = None) -> Floats:
    """Return the log intervals' smoothed density: at given ones, or at each from the others."""
    step = KERNEL_SD / 2
    bins = np.round(np.log(np.maximum(intervals_s, SHORTEST_S) / SHORTEST_S) / step).astype(int)
    kernel = np.exp(-0.5 * (np.arange(-8, 9) / 2) ** 2)
    kernel /= kernel.sum()
    counts = np.convolve(np.bincount(bins), kernel)[8:]
    if at_s is None:
        return np.asarray((counts[bins] - kernel[8] + 0.02) / (intervals_s.size * step))
    places = np.log(np.maximum(at_s, SHORTEST_S) / SHORTEST_S) / step
    return np.asarray(np.interp(places, np.arange(counts.size), counts) / (intervals_s.size * step))


def fit_law(times_s: Times) -> Rhythm:
    """Return a train's rhythm, or its own pattern if that foretells its intervals better."""
    rhythm, intervals_s = fit_rhythm(times_s), np.maximum(np.diff(times_s), SHORTEST_S)
    if intervals_s.size < LEAST_INTERVALS:
        return rhythm
    periods = intervals_s / rhythm.periods_s
    by_rhythm = rhythm.log_density(periods) + np.log(periods)
    scale_s = float(np.quantile(intervals_s, 0.9)) / 2
    if (np.log(own_density(intervals_s)) - by_rhythm).mean() < BETTER_NATS or scale_s > 0.15:
        return rhythm
    grid = np.linspace(1e-3, LONGEST_INTERVAL, 129)
    densities = own_density(intervals_s, grid * scale_s) / grid
    stray = np.array([0, 0, 0, 1.0])
    return Pattern(
        np.zeros(1), np.full(1, scale_s), rhythm.variation, stray, rhythm.evidence, densities
    )
