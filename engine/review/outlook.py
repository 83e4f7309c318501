"""How likely a doubt is to be an error, how many errors remain, and whether to go on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate

from ..analysis.accuracy.estimate import Estimate, estimate
from ..model import Decomposition, FindingKind
from .doubt import Doubt, Remedy

BASE, PER_LOG_ODDS, PER_MARGIN = 2.39, 0.99, -0.73  # `python -m benchmarks chances` fits them
SUREST = 0.99  # of a severity, as a probability
MOST_MARGIN_NATS = 50.0  # a wider one says no more
USUAL_PRIOR = 0.1  # of a gap or a peak, whose severity adds nothing to its margin
LEAST_PLACED = 10  # errors; fewer are not worth a search by eye
MOST_NAMED = 3  # units
SETTLED = ("accepted", "rejected")  # the labels of units whose errors do not count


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
    worst_units: tuple[int, ...] = ()  # if so few hold most of the errors, the worst first
    worst_stretch_s: tuple[float, float] | None = None  # if most are potentials of no unit there

    @classmethod
    def of(cls, decomposition: Decomposition) -> "Outlook":
        found = estimate(decomposition)
        own = {id_: q.accuracy for id_, q in found.units.items() if q.accuracy is not None}
        errors, accuracy = found.whole.errors, found.whole.accuracy
        if errors < LEAST_PLACED:
            return cls(decomposition, errors, accuracy, own)
        where = _worst_units(found), _worst_stretch_s(decomposition, found)
        return cls(decomposition, errors, accuracy, own, *where)


def _worst_units(found: Estimate) -> tuple[int, ...]:
    """Return the fewest units that hold over half of the errors, or none if it takes many."""
    unsettled = (id_ for id_, label in found.labels.items() if label not in SETTLED)
    errors = {id_: found.units[id_].errors for id_ in unsettled}
    worst = sorted(errors, key=lambda id_: -errors[id_])[:MOST_NAMED]
    for count, held in enumerate(accumulate(errors[id_] for id_ in worst), 1):
        if 2 * held > found.whole.errors:
            return tuple(worst[:count])
    return ()


def _worst_stretch_s(decomposition: Decomposition, found: Estimate) -> tuple[float, float] | None:
    """Return the stretch whose potentials of no unit are over half of the errors, or None."""
    stretches = decomposition.findings.of_kind(FindingKind.UNEXPLAINED)
    if 2 * min(found.unexplained, stretches.count.max(initial=0)) <= found.whole.errors:
        return None
    worst = stretches.count.argmax()
    return float(stretches.time_s[worst]), float(stretches.stop_s[worst])
