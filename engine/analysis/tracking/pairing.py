"""Are two sessions of one site, and if so, which of their units are the same?

One look-alike pair proves little: among a few hundred unrelated pairs some are as near as a unit is
to itself. So the site is judged first, by all pairs under one shared change of gain and sharpness.
`python -m benchmarks tracking` measures the constants, and docs/measures.md has the figures.
"""

from dataclasses import dataclass

import numpy as np

from ...matching.waveforms.distance import shape_distances
from ...model import Floats
from .potentials import FREQUENCY_HZ, RATE_HZ, TOP_HZ, Potentials

REACH = round(0.0025 * RATE_HZ)  # samples between the points of a potential that two runs mark
UNRELATED_SHARE, UNRELATED_POWER = 0.4, 3  # of unrelated pairs, 0.4 d³ lie within the distance d
SAME_DISTANCE, SAME_LOG_SD = 0.05, 1.3  # a unit's distance from itself is about log-normal
LEAST_DISTANCE = 0.01  # a smaller one says no more
PARTNER_SHARE = 0.5  # the prior chance that a unit is found again at the same site
LOG_GAINS = np.arange(-19, 20) / 8  # up to a decade either way
TILTS = (0.0, -0.5, 0.5, -1.0, 1.0)  # the log of the gain at 3 kHz over that at 1 kHz
GAIN_NATS, TILT_NATS = 3.0, 2.0  # the cost of choosing a change among those
SAME_SITE_NATS = 4.0  # beyond what any two unrelated records have shown
ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Pairing:
    """Matrices are by (unit of the first session, unit of the second)."""

    evidence_nats: float  # that the site is the same
    gain: float  # of the second session over the first, at 1 kHz
    response: Floats  # the whole shared change, at `FREQUENCY_HZ`
    distances: Floats  # once that is allowed for
    lags: Floats  # samples by which the second's wave lies later
    probabilities: Floats  # that the two are one unit; 0 throughout if the site is another

    @property
    def same_site(self) -> bool:
        return self.evidence_nats >= SAME_SITE_NATS


def pair_sessions(one: Potentials, other: Potentials) -> Pairing:
    """Return the pairing under the shared change that explains the most pairs, one to one."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    tried = []
    for tilt in TILTS:
        response = np.exp(tilt * (FREQUENCY_HZ - 1000) / 2000)
        sides = one.waves(response**0.5), other.waves(response**-0.5)
        sizes = [np.linalg.norm(waves, axis=(1, 2), keepdims=True) + 1e-12 for waves in sides]
        unlike, lags = shape_distances(sides[0] / sizes[0], sides[1] / sizes[1], REACH)
        log_ratios = np.log(sizes[1].ravel() / sizes[0][:, 0])
        for log_gain in LOG_GAINS:
            # The same distance, of waves whose sizes differ by what the gain leaves unexplained.
            distances = 2 - (2 - unlike) / np.cosh(log_ratios - log_gain)
            gains = _log_odds(distances, one.top_hz).clip(0)
            nats = gains[linear_sum_assignment(gains, maximize=True)].sum()
            nats -= GAIN_NATS * bool(log_gain) + TILT_NATS * bool(tilt)
            tried.append((float(nats), log_ratios, response, distances, lags))
    nats, log_ratios, response, distances, lags = max(tried, key=lambda each: each[0])
    nats += min(distances.shape) * float(np.log(1 - PARTNER_SHARE))
    site = (nats >= SAME_SITE_NATS) / (1 + np.exp(-max(nats, 0)))
    chances = site * _one_to_one(np.exp(_log_odds(distances, one.top_hz)))
    gain = float(np.exp(np.average(log_ratios, weights=chances + 1e-12)))
    return Pairing(nats, gain, gain * response, distances, lags, chances)


def _log_odds(distances: Floats, top_hz: float) -> Floats:
    """Return the log odds that each pair is one unit, by its distance alone, at the same site.

    That is the density of log d for one unit, over that for unrelated ones, times the prior odds.
    In a narrower band, unrelated units lie nearer, by up to the root of its share of the whole.
    """
    logs = np.log(distances.clip(LEAST_DISTANCE))
    beyond = (logs - np.log(SAME_DISTANCE)).clip(0) / SAME_LOG_SD
    same = -(beyond**2) / 2 - np.log(SAME_LOG_SD * np.sqrt(2 * np.pi))
    widened = logs + np.log(TOP_HZ / top_hz) / 2
    unrelated = np.log(UNRELATED_SHARE * UNRELATED_POWER) + UNRELATED_POWER * widened
    prior = PARTNER_SHARE / (1 - PARTNER_SHARE) / max(distances.shape)
    return np.asarray(same - unrelated + np.log(prior))


def _one_to_one(odds: Floats) -> Floats:
    """Return each pair's probability when no unit has two partners, by belief propagation."""
    free = np.ones_like(odds)  # the chance that the column's unit is not taken by another row
    for _ in range(ROUNDS):
        wanted = odds / (1 + (odds * free).sum(axis=1, keepdims=True) - odds * free)
        free = 1 / (1 + wanted.sum(axis=0) - wanted)
    return np.asarray(odds * free / (1 + (odds * free).sum(axis=1, keepdims=True)))
