"""Whether `muapt decompose` keeps each unit whole and pure, on the easy sets and the hard ones."""

import argparse
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean

from muapt.engine import MuaptError, read_recording

from ..support import records, simulated_sets
from ..support.output import note, table
from ..support.processes import run_python
from .automatic import decompose, warm_up

TOGETHER = "bursts", "rests", "dropouts", "slow", "short"  # only their mean has a required figure
TOGETHER_REQUIRED = 0.985
REQUIRED: dict[str, float | None] = {
    **dict.fromkeys(("R00108", "mixtures", "eight", "clinical", "ramp", "drift"), 0.995),
    **dict.fromkeys(("crowded", "breaths", "ballistic"), 0.99),
    **dict.fromkeys(TOGETHER),
    **dict.fromkeys(("gain", "slip", "moved"), 0.97),
    **dict.fromkeys(("jolts", "grip"), 0.985),
    **dict.fromkeys(("clipped", "wrapped"), 0.95),
    **dict.fromkeys(("stimuli", "movement", "radio", "hum", "wires"), 0.99),
    **dict.fromkeys(("rat", "forearm", "tremor"), 0.97),
    "rest": 0.90,
    "n2001": 0.88,
    "array": 0.96,
    "strong": 0.85,
}
REQUIRED_N2001_FIRINGS = 12_500  # since finding little is an easy way to agree
SHAPES = "rat", "forearm"
SCENARIOS = (
    *simulated_sets.SCENARIOS,
    *("breaths", "ballistic", "jolts", "grip", "tremor", "rest", "array", "strong"),
)
SIMULATED = simulated_sets.SCENARIOS | simulated_sets.CONDITIONS
HEADS = (
    *("Set", "Records", "Accuracy", "Worst", "Required", "Extra units", "Artefacts"),
    *("Estimate", "Most below", "Most above", "CPU cost"),
)


@dataclass(frozen=True)
class Outcome:
    name: str
    accuracy: float
    firings: int
    cost: float  # CPU seconds of the whole command, per second of record
    extra_units: int | None = None  # None with no truth, as are the next two
    artefact_units: int | None = None
    estimate: float | None = None
    lists_every_unit: bool = False


def add_arguments(parser: argparse.ArgumentParser) -> None:
    records.add_record_arguments(parser, REQUIRED)
    parser.add_argument("--jobs", type=int, default=1, help="records at a time")


def run(arguments: argparse.Namespace) -> None:
    names = arguments.sets or [n for n in REQUIRED if n in SIMULATED or not arguments.simulator]
    trials = {name: _trials(name, arguments) for name in names}
    warm_up()
    pool = ThreadPoolExecutor(max(arguments.jobs, 1))
    try:
        futures = {name: [pool.submit(_noted, t) for t in own] for name, own in trials.items()}
        sets = {name: [future.result() for future in own] for name, own in futures.items()}
    finally:
        pool.shutdown(cancel_futures=True)
    rows = [_row(name, own, REQUIRED[name]) for name, own in sets.items()]
    if len(together := [name for name in TOGETHER if name in sets]) > 1:
        pooled = [outcome for name in together for outcome in sets[name]]
        rows.append(_row(f"{', '.join(together)} together", pooled, TOGETHER_REQUIRED))
    table("Identity", HEADS, rows)
    source = "the project's simulator" if arguments.simulator else "../shared/bench"
    print(
        f"\nRecords: {source}, seeds {', '.join(map(str, arguments.seeds))}. Extra units in "
        "brackets may be real. The estimate's errors are estimate less accuracy, on one record."
    )
    if "n2001" in sets:
        print(
            f"\nn2001 is agreement with a backward run. It has "
            f"{sum(each.firings for each in sets['n2001']):,} firings, "
            f"and {REQUIRED_N2001_FIRINGS:,} are required."
        )


def _trials(name: str, arguments: argparse.Namespace) -> list[Callable[[], Outcome]]:
    """Return a function for each of a set's records, which decomposes and scores it."""
    seeds, seconds, own = arguments.seeds, arguments.seconds, arguments.simulator
    if own and name not in SIMULATED:
        raise MuaptError(f"The simulator cannot make the set {name}. Leave it out of --sets.")
    if name == "n2001":
        return [partial(_reversed, path) for path in records.shared_files(name, "n2001/*.hea")]
    if own or name in SCENARIOS:
        chosen = [records.generated(name, seed, seconds, own=own) for seed in seeds]
    elif name in SHAPES:
        chosen = [records.hybrid(name, seed, seconds) for seed in seeds]
    elif name in records.REAL_SETS:
        chosen = records.real_records(name)
    else:
        real = [record for each in records.REAL_SETS for record in records.real_records(each)]
        chosen = [records.disturbed(name, seeds[0], record) for record in real]
    return [partial(_scored, record) for record in chosen]


def _noted(trial: Callable[[], Outcome]) -> Outcome:
    outcome = trial()
    estimate = "" if outcome.estimate is None else f", estimated {outcome.estimate:.3f}"
    note(f"{outcome.name}: accuracy {outcome.accuracy:.4f}{estimate}, cost {outcome.cost:.2f}")
    return outcome


def _scored(record: records.Record) -> Outcome:
    result = decompose(record)
    return Outcome(
        record.header.stem,
        result.score.accuracy,
        len(result.score.found),
        result.usage.cpu_s / record.duration_s,
        result.score.extra_units,
        result.score.artefact_units(record.artefacts_s),
        result.estimated_accuracy or 0.0,
        record.lists_every_unit,
    )


def _reversed(header: Path) -> Outcome:
    """Return the agreement of a record's result with that of the record played backward."""
    usage = run_python(records.SHARED / "bench" / "reverse.py", header)
    agreement, firings = re.findall(r"agreement (\S+) +firings (\d+)", usage.output)[0]
    cost = usage.cpu_s / 2 / read_recording(header).duration_s  # the script decomposes twice
    return Outcome(header.stem, float(agreement), int(firings), cost)


def _row(name: str, outcomes: Sequence[Outcome], required: float | None) -> tuple[object, ...]:
    accuracy = fmean(each.accuracy for each in outcomes)
    worst = min(outcomes, key=lambda each: each.accuracy)
    against_truth: tuple[object, ...] = ("-",) * 5
    if errors := [each.estimate - each.accuracy for each in outcomes if each.estimate is not None]:
        extra = f"{fmean(each.extra_units for each in outcomes):.1f}"
        against_truth = (
            extra if worst.lists_every_unit else f"({extra})",
            sum(each.artefact_units for each in outcomes),
            f"{fmean(each.estimate for each in outcomes):.3f}",
            f"{min(*errors, 0):+.3f}",
            f"{max(*errors, 0):+.3f}",
        )
    return (
        name,
        len(outcomes),
        f"{accuracy:.3f}",
        f"{worst.accuracy:.3f} ({worst.name})",
        "-" if required is None else f"{required:.3f}{', missed' * (accuracy < required)}",
        *against_truth,
        f"{fmean(each.cost for each in outcomes):.2f}",
    )
