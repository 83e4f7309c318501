"""The last two interval steps: is a train a unit's, and which of its spikes are erroneous?"""

from dataclasses import dataclass, replace

import numpy as np

from ...model import Flags, Times
from .intervals import MULTIPLES, IntervalLaw, fit_intervals
from .settings import AdemgSettings

MOST_IN_A_ROW = 5  # of erroneous spikes
PAUSE_SHARE = 0.002  # of the true intervals, which follow no mode


@dataclass(frozen=True, eq=False)
class VerifiedTrain:
    """A train less its erroneous spikes, with what decides whether it is a unit's."""

    times_s: Times  # of its valid spikes
    confidence: Times  # for each, the probability that it is the unit's
    erroneous: int
    identified_share: float
    regular: bool  # the valid spikes were not just picked out of random ones

    def accepted(self, settings: AdemgSettings) -> bool:
        return (
            self.regular
            and self.times_s.size >= settings.min_valid_spikes
            and self.times_s.size > self.erroneous
            and self.identified_share > settings.min_identified_share
        )


def examine(times_s: Times) -> VerifiedTrain:
    """Return a train's valid spikes, and the share of its firings that they are."""
    fit = fit_intervals(times_s)
    periods = np.concatenate([[0], np.cumsum(np.diff(times_s) / fit.means_s)])
    law = replace(fit.law, stray=PAUSE_SHARE)
    error_rate = fit.law.stray * fit.law.identified  # in a mean interval; each makes one stray
    valid = likeliest_spikes(periods, law, error_rate)
    steps = np.maximum(np.rint(np.diff(periods[valid])), 1)
    steps = steps[steps <= MULTIPLES[-1]]
    return VerifiedTrain(
        times_s[valid],
        _posterior(periods[valid], law, error_rate),
        int((~valid).sum()),
        steps.size / max(float(steps.sum()), 1),
        fit.regularity > 0,
    )


def likeliest_spikes(periods: Times, law: IntervalLaw, error_rate: float) -> Flags:
    """Return the valid spikes of the maximum-a-posteriori division, by dynamic programming.

    Times are in mean intervals. A division's probability is the product of the densities of the
    valid spikes' intervals, and of `error_rate` for each other spike.
    """
    count, cost = periods.size, float(np.log(error_rate))
    back = np.arange(1, MOST_IN_A_ROW + 2)
    earlier = np.maximum(np.arange(count)[:, None] - back, 0)
    links = (law.log_density(periods[:, None] - periods[earlier]) + (back - 1) * cost).tolist()
    scores: list[float] = []
    previous = []
    for index, link in enumerate(links):
        ways = [
            (scores[index - 1 - k] + link[k], index - 1 - k) for k in range(min(index, back.size))
        ]
        score, before = max([(index * cost, -1), *ways])
        scores.append(score)
        previous.append(before)
    valid = np.zeros(count, bool)
    index = int(np.argmax(scores + cost * np.arange(count)[::-1]))
    while index >= 0:
        valid[index], index = True, previous[index]
    return valid


def _posterior(periods: Times, law: IntervalLaw, error_rate: float) -> Times:
    """Return the probability that each spike is valid, given that its neighbours are."""
    links = np.pad(law.log_density(np.diff(periods)), 1)
    without = np.zeros(periods.size)
    without[1:-1] = law.log_density(periods[2:] - periods[:-2])
    odds = np.exp(links[:-1] + links[1:] - without) / error_rate
    return np.asarray(odds / (1 + odds))
