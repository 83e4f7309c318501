"""An operator's answers against the truth: the score, and a sentence for each error."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.accuracy.comparison import Disagreement, compare
from ..editing.side_by_side import SideBySide
from ..model import Decomposition, MarkKind, MuaptError
from ..readers.annotations.annotation import Annotation

NEAR_S = 0.002  # potentials this near overlap, and an answer this near is about the same waveform


@dataclass(frozen=True)
class Score:
    scored_s: float
    true_units: int
    units_found: int
    right: int
    missed: int  # true firings without an answer
    false: int  # answers where nothing fired
    misassigned: int

    @property
    def errors(self) -> int:
        return self.missed + self.false + self.misassigned

    @property
    def accuracy(self) -> float:
        return self.right / (self.right + self.errors)

    def __str__(self) -> str:
        return (
            f"Score {min(self.accuracy, 0.999) if self.errors else 1:.1%} "
            f"to {self.scored_s:.2f} s: {self.right} right, {self.missed} missed, "
            f"{self.false} false, {self.misassigned} misassigned; "
            f"{self.units_found} of {self.true_units} units."
        )


def score_answers(ours: Decomposition, truth: Annotation) -> tuple[Score, SideBySide]:
    """Return the score so far, and the comparison of the operator (A) with the truth (B)."""
    stop_s = ours.scanned_s
    for time_s in np.sort(np.r_[ours.firings.time_s, truth.firings.time_s])[::-1].tolist():
        if abs(time_s - stop_s) < NEAR_S:  # the end must not part a firing from its answer
            stop_s = time_s - NEAR_S
    true = truth.firings.between(0, stop_s)
    if not len(true):
        raise MuaptError(
            "Nothing has been scanned yet, so there is no score. Answer a few queries."
        )
    found = compare(ours.firings.between(0, stop_s), true)
    kinds = Counter(each.kind for each in found.disagreements)
    score = Score(
        stop_s,
        true_units=len(found.pairs) + len(found.only_b),
        units_found=len(found.pairs),
        right=sum(pair.hits for pair in found.pairs),
        missed=kinds["extra"],
        false=kinds["missed"],
        misassigned=kinds["reassigned"],
    )
    return score, SideBySide("the simulation", ours, replace(truth, firings=true), found)


def explain(versus: SideBySide, error: Disagreement) -> str:
    """Return a sentence on what was true and what was answered, with the operator's numbers."""
    return f"{_what_was_true(versus, error)}; {_what_was_answered(versus, error)}."


def _what_was_true(versus: SideBySide, error: Disagreement) -> str:
    def name(unit: int) -> str:
        partner = versus.partner(unit)
        return str(partner[0]) if partner else f"{unit}'"

    time_s = error.time_s if error.time_b_s is None else error.time_b_s
    near = versus.other.firings.between(time_s - NEAR_S, time_s + NEAR_S)
    others = " and ".join(name(unit) for unit in near.unit.tolist() if unit != error.unit_b)
    if error.unit_b is None:
        return f"Only unit {others} fired near here" if others else "No unit fired here"
    lacking = ", which you lack," if versus.brings_unit(error) else ""
    overlap = f", overlapping {others}" if others else ""
    return f"Unit {name(error.unit_b)}{lacking} fired here{overlap}"


def _what_was_answered(versus: SideBySide, error: Disagreement) -> str:
    span_s = error.time_s - NEAR_S, error.time_s + NEAR_S
    near = versus.ours.firings.between(*span_s)
    if error.unit_a is not None:
        own = near[(near.unit == error.unit_a) & (near.time_s == error.time_s)]
        who = "you answered" if own.by_operator.any() else "the scan accepted"
        surplus = ", a surplus unit" if error.unit_a in versus.comparison.only_a else ""
        return f"{who} {error.unit_a}{surplus}"
    if (versus.ours.marks.between(*span_s).kind == MarkKind.SKIPPED).any():
        return "you skipped it"
    if len(near):
        who = "you answered" if near.by_operator.any() else "the scan accepted"
        return f"{who} only {' and '.join(map(str, near.unit.tolist()))}"
    return "it got no answer"
