"""How likely a doubt is to be an error, how many errors remain, and whether to go on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..analysis.accuracy.estimate import estimate
from ..model import Decomposition
from .doubt import Doubt, Remedy

BASE, PER_LOG_ODDS, PER_MARGIN = 2.39, 0.99, -0.73  # `python -m benchmarks chances` fits them
SUREST = 0.99  # of a severity, as a probability
MOST_MARGIN_NATS = 50.0  # a wider one says no more
USUAL_PRIOR = 0.1  # of a gap or a peak, whose severity adds nothing to its margin


def evidence(remedy: Remedy) -> tuple[float, float]:
    """Return the log odds of an error before the place was refitted, and asinh of its margin."""
    prior = remedy.doubt.severity if remedy.doubt.kind in ("unsure", "short") else USUAL_PRIOR
    prior = min(max(prior, 1 - SUREST), SUREST)
    margin_nats = min(max(remedy.margin_nats, -MOST_MARGIN_NATS), MOST_MARGIN_NATS)
    return math.log(prior / (1 - prior)), math.asinh(margin_nats)


def chance_of_error(remedy: Remedy) -> float:
    """Return the probability that a doubted place is wrong, from a logistic model."""
    log_odds, margin = evidence(remedy)
    return 1 / (1 + math.exp(-BASE - PER_LOG_ODDS * log_odds - PER_MARGIN * margin))


def may_stop(doubts: Iterable[Doubt]) -> bool:
    """Tell whether each of these doubts has been refitted, and has no remedy but to keep it."""
    return all(doubt.weighed and not doubt.action for doubt in doubts)


@dataclass(frozen=True, eq=False)
class Outlook:
    """The estimate of what is still wrong in a decomposition."""

    basis: Decomposition = field(repr=False)
    errors: float
    accuracy: float | None
    accuracies: Mapping[int, float]  # by unit

    @classmethod
    def of(cls, decomposition: Decomposition) -> "Outlook":
        found = estimate(decomposition)
        own = {id_: q.accuracy for id_, q in found.units.items() if q.accuracy is not None}
        return cls(decomposition, found.whole.errors, found.whole.accuracy, own)
