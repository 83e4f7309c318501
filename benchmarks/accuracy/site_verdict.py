"""Whether the verdict of `muapt check` follows the accuracy that a decomposition then reaches."""

import argparse
import time
from dataclasses import dataclass

import numpy as np
from scipy.stats import spearmanr

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.methods import decompose
from muapt.engine.site.measures import measure
from muapt.engine.site.verdict import GRADES, Verdict, judge

from ..support.output import note, table
from .site_records import SITES

SEEDS = 11, 12  # the limits were chosen on 1 to 3


@dataclass(frozen=True)
class SiteResult:
    site: str
    verdict: Verdict
    accuracy: float  # of the whole record, over all its near units, found or not
    check_s: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)


def run(arguments: argparse.Namespace) -> None:
    results = [_judge_and_decompose(name, seed) for name in SITES for seed in arguments.seeds]
    rows = []
    for name in SITES:
        own = [each for each in results if each.site == name]
        topics = dict.fromkeys(reason.topic for each in own for reason in each.verdict.reasons)
        grades, accuracies = [o.verdict.grade for o in own], [f"{o.accuracy:.2f}" for o in own]
        rows.append((name, *(", ".join(cells) or "-" for cells in (grades, accuracies, topics))))
    table("By site", ("Site", "Verdicts", "Accuracies", "Reasons"), rows)

    summary = []
    for grade in GRADES:
        if reached := [each.accuracy for each in results if each.verdict.grade == grade]:
            figures = (f"{value:.3f}" for value in np.percentile(reached, (50, 0, 100)))
            summary.append((grade, len(reached), *figures))
    table("By verdict", ("Verdict", "Records", "Median accuracy", "Worst", "Best"), summary)
    ranks = [-GRADES.index(each.verdict.grade) for each in results]
    rank = spearmanr(ranks, [each.accuracy for each in results]).statistic
    usual_s, longest_s = np.percentile([each.check_s for each in results], (50, 100))
    print(
        f"\nRank correlation {rank:.2f}. A check: {usual_s:.1f} s of CPU, {longest_s:.1f} at most."
    )


def _judge_and_decompose(name: str, seed: int) -> SiteResult:
    note(f"{name}, seed {seed}")
    recording, truth = SITES[name].record(seed)
    began_s = time.process_time()
    verdict = judge(measure(recording))
    check_s = time.process_time() - began_s
    return SiteResult(
        name, verdict, compare(truth, decompose(recording).firings).agreement() or 0, check_s
    )
