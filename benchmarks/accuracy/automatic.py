"""Accuracy, cost, memory and calibration of `muapt decompose`."""

import argparse
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from muapt.engine import Decomposition, Session
from muapt.engine.analysis.accuracy.estimate import whole_quality

from ..support.output import note, table
from ..support.processes import BASELINE, MUAPT, Usage, baseline_s, run_python
from ..support.records import Record, add_record_arguments, chosen_records, generated
from ..support.scoring import GOOD_UNIT, RecordScore
from .calibration import report_confidences, report_quality

WARM_UP_S = 3.0
SHORT_S = 65.0  # of the drift record that --long sets against a longer one
LONGER = 10


@dataclass(frozen=True)
class RecordResult:
    record: Record
    score: RecordScore
    usage: Usage
    estimated_accuracy: float | None

    @property
    def work_s(self) -> float:
        return self.usage.wall_s - baseline_s()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_record_arguments(parser)
    parser.add_argument("--method", default="auto")
    parser.add_argument(
        "--long", action="store_true", help="instead, a drift record against one ten times as long"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.long:
        short_s, seed = arguments.seconds or SHORT_S, arguments.seeds[0]
        lengths_s = short_s, LONGER * short_s
        records = [generated("drift", seed, s, own=arguments.simulator) for s in lengths_s]
    else:
        records = chosen_records(arguments)
    warm_up(arguments.method)
    results = []
    for record in records:
        results.append(result := decompose(record, arguments.method))
        note(
            f"{record.header.stem}: accuracy {result.score.accuracy:.4f}, "
            f"{result.score.extra_units} extra, cost {result.work_s / record.duration_s:.2f}"
        )
    (_report_growth if arguments.long else _report_sets)(results)
    source = "the project's simulator" if arguments.simulator else "../shared/bench/synth.py"
    seeds = arguments.seeds[:1] if arguments.long else arguments.seeds
    print(
        f"\nGenerated records: {source}, seeds {', '.join(map(str, seeds))}. Cost is seconds of "
        f"work per second of record: the whole command, less the {baseline_s():.2f} s of "
        f'`python -c "{BASELINE}"`.'
    )


def warm_up(method: str | None = None) -> None:
    note("compiling the kernels, if need be")
    decompose(generated("clinical", 0, WARM_UP_S, own=True), method)


def decompose(record: Record, method: str | None = None) -> RecordResult:
    usage, found = run_command(record.header, method)
    score = RecordScore(record.reference, found.firings)
    return RecordResult(record, score, usage, whole_quality(found).accuracy)


def run_command(
    header: Path, method: str | None = None, variables: Mapping[str, str] | None = None
) -> tuple[Usage, Decomposition]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.muapt")
        options = ["--session", path, *(("--method", method) if method else ())]
        usage = run_python(*MUAPT, "decompose", header, *options, variables=variables)
        with Session.open(path, read_only=True) as session:
            return usage, session.decomposition


_HEADS = (
    "Accuracy",
    "Worst",
    f"Units at {GOOD_UNIT:.0%}",
    "Extra units",
    "Seconds",
    "Cost",
    "Peak MB",
)


def _figures(results: Sequence[RecordResult]) -> tuple[str, ...]:
    scores = [result.score for result in results]
    extra = f"{fmean(score.extra_units for score in scores):.1f}"
    return (
        f"{fmean(score.accuracy for score in scores):.3f}",
        f"{min(score.accuracy for score in scores):.3f}",
        f"{sum(s.good_units for s in scores)} of {sum(s.scored_units for s in scores)}",
        extra if results[0].record.lists_every_unit else f"({extra})",
        f"{fmean(result.usage.wall_s for result in results):.1f}",
        f"{fmean(result.work_s / result.record.duration_s for result in results):.2f}",
        f"{max(result.usage.peak_mb for result in results):.0f}",
    )


def _report_sets(results: Sequence[RecordResult]) -> None:
    sets: dict[str, list[RecordResult]] = {}
    for result in results:
        sets.setdefault(result.record.set_name, []).append(result)
    rows = [(name, len(own), *_figures(own)) for name, own in sets.items()]
    table("Accuracy and cost", ("Set", "Records", *_HEADS), rows)
    if not all(result.record.lists_every_unit for result in results):
        print("\nExtra units in brackets may be real: those references leave units out.")
    report_confidences({name: [result.score for result in own] for name, own in sets.items()})
    report_quality([result.score for result in results])


def _report_growth(results: Sequence[RecordResult]) -> None:
    rows = [(f"{result.record.duration_s:g} s", *_figures([result])) for result in results]
    table("Growth with the length of a drift record", ("Length", *_HEADS), rows)
    short, long = results
    print(
        f"\n{LONGER} times the signal takes {long.usage.wall_s / short.usage.wall_s:.1f} times as "
        f"long, imports included, and "
        f"{long.usage.peak_mb / short.usage.peak_mb:.1f} times the memory."
    )
