"""The guided scan, with a scripted operator who answers from a reference annotation."""

import argparse
import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from muapt.engine.matching.guided.acceptance import REGIONS, AcceptanceRegion
from muapt.engine.matching.search.superposition import warm_up
from muapt.engine.methods.catalogue import changes_in
from muapt.engine.model import Firings, MuaptError, Query
from muapt.engine.readers.annotations.formats import read_annotation
from muapt.engine.session import Answerer, open_session

from ..support.output import table
from ..support.records import GENERATOR, generated
from ..support.scoring import RecordScore

SEEN_S = 0.003  # reference firings this near a query are part of its waveform
SAME_S = 0.0015  # a reference may time a potential by another of its peaks
CLEAN_ERROR = 0.6  # the operator updates a template from a waveform that fits better than this


class ScriptedOperator:
    def __init__(self, bench: Answerer, reference: Firings) -> None:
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
        seen = self.reference.between(query.time_s - SEEN_S, query.time_s + SEEN_S)
        return {
            int(unit): abs(time_s - query.time_s)
            for time_s, unit in zip(seen.time_s, seen.unit, strict=True)
            if not (abs(found.train(self.units.get(int(unit), 0)) - time_s) < SAME_S).any()
        }


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, nargs="?", help="instead of the set eight")
    parser.add_argument("reference", type=Path, nargs="?")
    parser.add_argument("--seed", type=int, default=1, help="of eight")
    parser.add_argument("--method", default="auto", help="lefever, for the paper's settings")
    parser.add_argument("--set", action="append", metavar="NAME=VALUE")
    parser.add_argument("--region", type=float, nargs=3, metavar=("K1", "K2", "K3"))
    parser.add_argument("--until", type=float, default=np.inf, metavar="SECONDS")


def run(arguments: argparse.Namespace) -> None:
    if arguments.region:
        REGIONS["normal"] = AcceptanceRegion(*arguments.region)
    if arguments.recording is None:
        record = generated("eight", arguments.seed, None, own=not GENERATOR.exists())
        arguments.recording, arguments.reference = record.header, record.reference_path
    elif arguments.reference is None:
        raise MuaptError("A recording needs its reference annotation. Name it after the recording.")
    reference = read_annotation(arguments.reference)
    warm_up()
    with (
        tempfile.TemporaryDirectory() as folder,
        open_session(
            arguments.recording,
            session_path=f"{folder}/s.muapt",
            guided=True,
            method=arguments.method,
            settings=changes_in(arguments.set),
        ) as scan,
    ):
        operator = ScriptedOperator(Answerer(scan), reference.firings)
        answers, waits_ms = Counter[str](), []
        while (query := operator.bench.pending()) and query.time_s < arguments.until:
            began_s = time.perf_counter()
            answers[operator.answer(query)] += 1
            waits_ms.append(1000 * (time.perf_counter() - began_s))
        found = scan.decomposition.firings.between(0, arguments.until)
    score = RecordScore(
        replace(reference, firings=reference.firings.between(0, arguments.until)), found
    )
    false, unasked = score.is_false, ~found.by_operator
    figures = {
        "Queries": answers.total(),
        "Accuracy": f"{score.accuracy:.3f}",
        "Firings": len(score.reference.firings),
        "Right": (~false).sum(),
        "False": false.sum(),
        "Accepted unasked": unasked.sum(),
        "Of those, false": (false & unasked).sum(),
    }
    table("Guided scan", list(figures), [list(figures.values())])
    counts = [(each.unit_a, each.hits, each.missed, each.extra) for each in score.comparison.pairs]
    table("By reference unit", ["Unit", "Right", "Missed", "False"], counts)
    if waits_ms:
        median_ms, slow_ms = np.percentile(waits_ms, (50, 95))
        print(f"\nAnswers: {', '.join(f'{count} {kind}' for kind, count in answers.items())}.")
        print(f"An answer and its scan: median {median_ms:.0f} ms, 95% within {slow_ms:.0f} ms.")
