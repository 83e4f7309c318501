"""Run the guided scan with a scripted operator who answers from a reference annotation.

python benchmarks/guided_scan.py RECORDING REFERENCE [--region K1 K2 K3] [--until SECONDS]

The reference is an EMGLAB .eaf, or a CSV file whose rows begin with a time in seconds and a unit.
"""

import argparse
import re
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from muapt.engine.matching.acceptance import REGIONS, AcceptanceRegion
from muapt.engine.matching.superposition import warm_up
from muapt.engine.model import Query, Times
from muapt.engine.session import Workbench, open_session

SEEN_S = 0.003  # reference firings this near a query are part of its waveform
SAME_S = 0.0015  # a reference may time a potential by another of its peaks
RIGHT_S = 0.0005  # once a unit's constant lag is removed
CLEAN_ERROR = 0.6  # the operator updates a template from a waveform that fits better than this


class Operator:
    def __init__(self, bench: Workbench, reference: Times) -> None:
        self.bench, self.reference = bench, reference
        self.units: dict[int, int] = {}  # the session's, by the reference's

    def answer(self, query: Query) -> str:
        bench = self.bench
        near = self._unexplained(query)
        if not near or min(near.values()) > SAME_S:
            bench.skip(query)
            return "skip"
        if not near.keys() <= self.units.keys():
            if len(near) > 1:  # wait until the new unit fires alone
                bench.skip(query)
                return "skip"
            self.units[near.popitem()[0]] = bench.new_unit(query)
            return "new"
        wanted = {self.units[unit] for unit in near}
        query = bench.superpose(query) if len(wanted) > 1 else query
        right = [each for each in query.candidates if set(each.units) <= wanted]
        choice = max(right, key=lambda each: len(each.units))
        clean = len(wanted) == 1 and choice.match.error < CLEAN_ERROR
        bench.assign(query, choice, update_template=clean)
        return "superpose" if len(choice.units) > 1 else "assign"

    def _unexplained(self, query: Query) -> dict[int, float]:
        found = self.bench.session.decomposition
        return {
            int(unit): abs(time_s - query.time_s)
            for time_s, unit in self.reference[abs(self.reference[:, 0] - query.time_s) < SEEN_S]
            if not (abs(found.train(self.units.get(int(unit), 0)) - time_s) < SAME_S).any()
        }


def report_accuracy(operator: Operator, until_s: float) -> None:
    firings = operator.bench.session.decomposition.firings.between(0, until_s)
    reference = operator.reference[operator.reference[:, 0] < until_s]
    right = wrong_unasked = 0
    for true_unit, unit in operator.units.items():
        own = firings.of_unit(unit)
        lags_s = own.time_s[:, None] - reference[reference[:, 1] == true_unit, 0]
        lags_s = lags_s[np.arange(len(own)), abs(lags_s).argmin(axis=1)]
        is_right = abs(lags_s - np.median(lags_s)) < RIGHT_S
        right += is_right.sum()
        wrong_unasked += (~is_right & ~own.by_operator).sum()
    print(f"{right} of {len(reference)} firings found, and {len(firings) - right} false")
    print(f"{(~firings.by_operator).sum()} accepted unasked, {wrong_unasked} of them false")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--region", type=float, nargs=3)
    parser.add_argument("--until", type=float, default=np.inf)
    arguments = parser.parse_args()
    if arguments.region:
        REGIONS["normal"] = AcceptanceRegion(*arguments.region)
    rows = re.findall(r"^([\d.]+)[ ,](\d+)\b", arguments.reference.read_text(), re.MULTILINE)
    warm_up()
    with (
        tempfile.TemporaryDirectory() as folder,
        open_session(arguments.recording, session_path=f"{folder}/run.muapt", guided=True) as run,
    ):
        operator = Operator(Workbench(run), np.array(rows, float))
        answers, waits_ms = Counter[str](), []
        while (query := operator.bench.pending()) and query.time_s < arguments.until:
            began_s = time.perf_counter()
            answers[operator.answer(query)] += 1
            waits_ms.append(1000 * (time.perf_counter() - began_s))
        report_accuracy(operator, arguments.until)
    median_ms, slow_ms = np.percentile(waits_ms, (50, 95))
    print(f"{answers.total()} queries: {dict(answers)}")
    print(f"an answer and its scan: median {median_ms:.0f} ms, 95% within {slow_ms:.0f} ms")


if __name__ == "__main__":
    main()
