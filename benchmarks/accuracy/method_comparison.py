"""Every method with its defaults and no operator, on the same records."""

import argparse
import time
from itertools import groupby

from muapt.engine import read_recording
from muapt.engine.methods import decompose
from muapt.engine.methods.catalogue import METHODS
from muapt.engine.simulation import Scenario, simulate

from ..support.output import note, share, table
from ..support.records import REAL_SETS, Record, add_record_arguments, chosen_records
from ..support.scoring import RecordScore

SIMULATED_SETS = ("eight", "clinical", "crowded", "ramp")
HEADS = (
    "Set",
    "Method",
    "Accuracy",
    "Found",
    "False",
    "Units",
    "Extra units",
    "Seconds per second",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_record_arguments(parser)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.set_defaults(seeds=[11])


def run(arguments: argparse.Namespace) -> None:
    real = () if arguments.simulator else REAL_SETS
    arguments.sets = arguments.sets or [*real, *SIMULATED_SETS]
    warming = simulate(Scenario(duration_s=2), "warming").recording
    for method in arguments.methods:  # so that no import and no compiling is timed
        decompose(warming, method)
    rows = []
    for name, group in groupby(chosen_records(arguments), lambda record: record.set_name):
        records = list(group)
        rows += [(name, method, *_figures(method, records)) for method in arguments.methods]
    table("The methods side by side", HEADS, rows)


def _figures(method: str, records: list[Record]) -> list[str]:
    """Return the method's row, from counts pooled over the records' scored units."""
    scores, spent_s = [], 0.0
    for record in records:
        note(f"{method} on {record.header.stem}")
        recording, began_s = read_recording(record.header), time.perf_counter()
        found = decompose(recording, method)
        spent_s += time.perf_counter() - began_s
        scores.append(RecordScore(record.reference, found.firings))
    hits, false = sum(s.hits for s in scores), sum(s.false_firings for s in scores)
    firings, extra = sum(s.scored_firings for s in scores), sum(s.extra_units for s in scores)
    return [
        f"{hits / max(firings + false, 1):.3f}",
        f"{hits / max(firings, 1):.3f}",
        share(false, hits + false, 1),
        f"{sum(len(s.scored_pairs) for s in scores)} of {sum(s.scored_units for s in scores)}",
        str(extra) if records[0].lists_every_unit else f"({extra})",
        f"{spent_s / sum(record.duration_s for record in records):.2f}",
    ]
