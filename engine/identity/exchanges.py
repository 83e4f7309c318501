"""Have two look-alike units exchanged runs of their firings?

The search changes one firing at a time, so it cannot undo a run: each of its firings is held in
place by its neighbours. Here all the firings of the two are labelled at once.
"""

import numpy as np

from ..model import Flags, Floats, Samples, Times
from ..trains.intervals import LONGEST_INTERVAL, NEIGHBOURS
from ..trains.patterns import fit_law
from .labelling import by_timing, shape_nats, shape_scores, smaller

LEAST_FIRINGS = 15  # of each unit
LEAST_MISFITS = 3  # potentials that look more like the other unit's, or there is nothing to mend
ROUNDS = 3
LEAST_GAIN_NATS = 3.0
TAILS = 8.0  # degrees of freedom of a potential's scatter, since another may lie on it


def relabelled(times_s: Times, flat: Samples, side: Flags) -> Flags | None:
    """Return a likelier labelling, or None. `flat` holds the potentials by (firing, value).

    It is proposed with one fixed shape for each unit, and judged with shapes that may drift.
    """
    scores = shape_scores(flat)
    variances, axes = np.linalg.eigh(np.cov(_deviations(scores, side).T))
    scores = scores @ axes / np.sqrt(np.maximum(variances, 1e-6 * variances[-1]) + 1e-20)
    if ((shape_nats(scores, side) > 0) != side).sum() < LEAST_MISFITS:
        return None
    new = side
    for _ in range(ROUNDS):
        before, new = new, by_timing(times_s, new, shape_nats(scores, new))
        if smaller(new) < LEAST_FIRINGS:
            return None
        if (new == before).all():
            break
    gain = _nats(times_s, scores, new) - _nats(times_s, scores, side)
    return new if gain > LEAST_GAIN_NATS else None


def _deviations(scores: Floats, side: Flags) -> Floats:
    """Return each potential less the mean of its unit's neighbouring ones."""
    deviations = scores.copy()
    for own in side, ~side:
        sums, at = np.cumsum(np.pad(scores[own], ((1, 0), (0, 0))), axis=0), np.arange(own.sum())
        first, last = np.maximum(at - NEIGHBOURS, 0), np.minimum(at + NEIGHBOURS + 1, at.size)
        deviations[own] -= (sums[last] - sums[first] - scores[own]) / (last - first - 1)[:, None]
    return deviations


def _nats(times_s: Times, scores: Floats, side: Flags) -> float:
    """Return the log density of the potentials and the intervals, up to a constant."""
    squares = np.square(_deviations(scores, side)).sum(axis=1)
    nats = -(TAILS + scores.shape[1]) / 2 * np.log1p(squares / TAILS).sum()
    for train_s in times_s[side], times_s[~side]:
        law = fit_law(train_s)
        period_s = law.period_s(train_s[1:])
        periods = np.minimum(np.diff(train_s) / period_s, LONGEST_INTERVAL)
        nats += (law.log_density(periods) - np.log(period_s)).sum()
    return float(nats)
