"""Whether the engine knows where it is wrong: its confidences, and its estimates of quality."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.stats import spearmanr

from muapt.engine.identity.train_errors import train_quality
from muapt.engine.model import Firings, Times

from ..support.output import share, table
from ..support.scoring import RecordScore

LEAST_CONFIDENT = 0.1  # the share of the firings that an operator is asked to look at
CONFIDENCE_EDGES = (0, 0.5, 0.7, 0.9, 0.99, 0.999, 1)
ESTIMATE_EDGES = (0, 0.8, 0.9, 0.95, 0.98, 0.995, 1)
DAMAGES = ((0.02, 0), (0.1, 0), (0.3, 0), (0, 0.02), (0, 0.1), (0, 0.3), (0.1, 0.1))


def false_among_least_confident(score: RecordScore) -> tuple[float, int]:
    """Return the false firings among the least confident (ties in proportion), and in all."""
    confidence, false = score.found.confidence[score.is_scored], score.is_false[score.is_scored]
    below = np.searchsorted(np.sort(confidence), confidence[false])
    tied = np.searchsorted(np.sort(confidence), confidence[false], "right") - below
    inside = np.clip((LEAST_CONFIDENT * confidence.size - below) / tied, 0, 1)
    return float(inside.sum()), int(false.sum())


def report_confidences(sets: Mapping[str, Sequence[RecordScore]]) -> None:
    everything = [score for scores in sets.values() for score in scores]
    rows = []
    for name, scores in {**sets, "all": everything}.items():
        found, false = np.sum([false_among_least_confident(score) for score in scores], axis=0)
        expected = sum((1 - s.found.confidence[s.is_scored]).sum() for s in scores)
        rows.append((name, f"{false:.0f}", f"{expected:.0f}", share(found, false)))
    heads = "Set", "False firings", "Expected", f"In the least confident {LEAST_CONFIDENT:.0%}"
    table("Confidence, in the scored units", heads, rows)

    confidence = np.concatenate([s.found.confidence[s.is_scored] for s in everything])
    right = np.concatenate([~s.is_false[s.is_scored] for s in everything])
    heads = "Confidence", "Firings", "Mean confidence", "Share that is right"
    table("Reliability", heads, bands(confidence, right, CONFIDENCE_EDGES))


def report_quality(scores: Sequence[RecordScore]) -> None:
    results = np.array([each for score in scores for each in _estimates_and_truths(score)])
    if not results.size:
        return
    estimates, truths = results.T
    heads = "Estimated accuracy", "Units", "Mean estimate", "Mean true accuracy"
    table("Quality of the paired units", heads, bands(estimates, truths, ESTIMATE_EDGES))
    varied = np.ptp(estimates) and np.ptp(truths)
    rank = f"{spearmanr(estimates, truths).statistic:.2f}" if varied else "undefined"
    error = np.abs(estimates - truths).mean()
    print(f"\nMean absolute error {error:.3f}; rank correlation {rank}.")

    random, rows = np.random.default_rng(0), []
    for removed, added in DAMAGES:
        damaged = [_damaged(score, removed, added, random) for score in scores]
        results = np.array([each for score in damaged for each in _estimates_and_truths(score)])
        if results.size:
            figures = *results.mean(axis=0), np.abs(results[:, 0] - results[:, 1]).mean()
            rows.append((f"{removed:.0%}", f"{added:.0%}", *(f"{x:.3f}" for x in figures)))
    heads = "Removed", "Added", "Mean estimate", "Mean true accuracy", "Mean absolute error"
    table("Quality after damage that the confidences do not show", heads, rows)


def _estimates_and_truths(score: RecordScore) -> Iterator[tuple[float | None, float]]:
    for pair in score.comparison.pairs:
        yield train_quality(score.found.of_unit(pair.unit_b)).accuracy, pair.agreement


def _damaged(
    score: RecordScore, removed: float, added: float, random: np.random.Generator
) -> RecordScore:
    """Return the score with a share of firings removed, and a share added at random times."""
    found = score.found[random.random(len(score.found)) >= removed]
    for unit in np.unique(score.found.unit):
        train = score.found.of_unit(unit).time_s
        false_s = random.uniform(train[0], train[-1], round(added * train.size))
        found = found.plus(Firings.of(false_s, unit))
    return RecordScore(score.reference, found)


def bands(claims: Times, truths: Times, edges: Sequence[float]) -> Iterator[tuple[str, ...]]:
    bands = np.digitize(claims, edges[1:-1])
    for band, (low, high) in enumerate(pairwise(edges)):
        if (inside := bands == band).any():
            means = (f"{values[inside].mean(dtype=float):.4f}" for values in (claims, truths))
            yield f"{low:g} to {high:g}", f"{inside.sum():,}", *means
