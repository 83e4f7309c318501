"""Is this waveform that unit's? The probability for each firing that the search has made.

Two things must hold. The search must prefer it to every other sum of known templates, which a
logistic model gives; `make benchmark` shows how well its weights hold. And it must not be a
stranger: a potential of no known unit, which this template merely fits best.
"""

import numpy as np

from ..model import Flags, Floats, Samples, Times
from ..trains.intervals import MAX_PERIOD_S, REGULAR_NATS, fit_rhythm, intervals_around

BASE = -3.6
PER_LOG_MARGIN = 1.7
PER_LOG_USUAL_MARGIN = 1.0  # a firing of a distinct unit is more often right, at any margin
PER_EXPECTATION_NAT = 0.57
PER_LOG_LEFT_OVER = -1.6
PER_NEIGHBOUR = -0.55
NEIGHBOUR_S = 0.002
POOR_FIT = 2.5  # a firing that leaves this many times the expected power may be a stranger
USUAL_FIT_RANGE = (0.5, 1.0)  # bounds what a unit's firings usually leave
EVEN_FIT = 9.0  # times that, it is as likely a stranger as not, if its timing says nothing
WORST_FIT = 15.0  # a worse one says no more, since an unknown potential may lie on a true firing
NATS_PER_LOG_FIT = 4.0
STRANGERS_S = 0.15  # on each side of a firing, in which they are counted
NATS_PER_LOG_STRANGERS = 2.2
DUE_NATS = 0.5  # where its train expects a firing less, a crowd of strangers outweighs a good fit
FEW_STRANGERS, UNDUE_NATS_PER_CROWD = 2, 3.0  # by the root of their number beyond a few
SURE_MARGIN = 80.0  # unless the train has no rhythm, and its usual margin is above this
LONE_NATS_PER_NEIGHBOUR = 2.0  # far from its train, a firing in a sum mostly mimics a stranger


def probabilities(
    times_s: Times,
    margins: Floats,
    left_over: Floats,
    all_s: Times,
    strangers_s: Times | None = None,
) -> Samples:
    """Return each firing's probability of being right.

    `margins` are the nats by which it beats the best explanation without it, `left_over` the power
    that it leaves over that expected, and `all_s` the firings of all sources in order. The more
    `strangers_s` of its size or larger lie near a firing, the likelier it is one of them.
    """
    margin = np.log1p(np.minimum(margins, 200))
    intervals_s = intervals_around(times_s, times_s)
    rhythm = fit_rhythm(times_s)
    expectation = np.clip(rhythm.expectation(times_s, *intervals_s), -5, 3)
    first, last = (np.searchsorted(all_s, times_s + side * NEIGHBOUR_S) for side in (-1, 1))
    neighbours = np.clip(last - first - 1, 0, 4)
    among_known = (
        BASE
        + PER_LOG_MARGIN * margin
        + PER_LOG_USUAL_MARGIN * np.median(margin)
        + PER_EXPECTATION_NAT * expectation
        + PER_LOG_LEFT_OVER * np.log(np.clip(left_over, 0.7, 5))
        + PER_NEIGHBOUR * neighbours
    )
    fit = left_over / np.clip(np.median(left_over), *USUAL_FIT_RANGE)
    no_stranger = expectation + NATS_PER_LOG_FIT * np.log(EVEN_FIT / np.clip(fit, 1, WORST_FIT))
    if strangers_s is not None:
        first, last = np.searchsorted(strangers_s, [times_s - STRANGERS_S, times_s + STRANGERS_S])
        no_stranger -= NATS_PER_LOG_STRANGERS * np.log1p(last - first)
        crowd = np.sqrt(np.maximum(last - first - FEW_STRANGERS, 0))
        if rhythm.evidence > REGULAR_NATS * times_s.size or np.median(margins) < SURE_MARGIN:
            no_stranger -= UNDUE_NATS_PER_CROWD * crowd * (expectation < DUE_NATS)
    lone = np.minimum(*intervals_s) > MAX_PERIOD_S
    no_stranger -= LONE_NATS_PER_NEIGHBOUR * neighbours * lone
    return np.asarray(1 / (1 + np.exp(-among_known) + np.exp(-no_stranger)), np.float32)


def may_be_strangers(left_over: Floats) -> Flags:
    """Tell which firings fit so badly that another shape is worth looking for."""
    return left_over > POOR_FIT
