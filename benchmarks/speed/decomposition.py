"""The time of the whole `muapt decompose` command, against the first release in the same run."""

import argparse
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from muapt.engine import read_recording

from ..accuracy.automatic import WARM_UP_S, run_command
from ..support import records
from ..support.output import note, table
from ..support.processes import Usage
from ..support.releases import variables_for
from ..support.scoring import RecordScore

RELEASE = "823b823"
REQUIRED = {"array": 5, "strong": 3, "rat": 5, "n2001": 3, "drift": 0.9}  # times its speed
SLOWEST_N2001 = "A06BB12", "M02BB06", "A08BB14"
CHANNELS = 8, 16, 32, 64


@dataclass(frozen=True)
class Trial:
    name: str
    header: Path
    truth: records.Record | None = None


@dataclass(frozen=True)
class Timing:
    usage: Usage
    duration_s: float  # of the record
    score: RecordScore | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sets", nargs="+", choices=REQUIRED, default=list(REQUIRED))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--seconds", type=float, help="the length of generated records")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--channels",
        nargs="*",
        type=int,
        help=f"instead, today's code on arrays of so many channels, or else of {CHANNELS}",
    )
    instead.add_argument("--compile", action="store_true", help="instead, the first run's wait")


def run(arguments: argparse.Namespace) -> None:
    if arguments.compile:
        _report_compilation()
        return
    if arguments.channels is None:
        _report_sets(arguments)
    else:
        _report_channels(arguments)
    print(
        f"\nRecords: ../shared, seeds {', '.join(map(str, arguments.seeds))}. Seconds are wall "
        "time of the whole command, with its kernels compiled. Cost is that per second of record."
    )


def _report_sets(arguments: argparse.Namespace) -> None:
    rows = [(name, trials) for name in arguments.sets for trials in _rows_of(name, arguments)]
    release = variables_for(RELEASE)
    for variables in {}, release:
        _small_run_s(variables)
    lines = []
    for name, trials in rows:
        today, before = ([_timed(t, variables) for t in trials] for variables in ({}, release))
        ratio = _seconds(before) / _seconds(today)
        required = f"{REQUIRED[name]:g}{', missed' * (ratio < REQUIRED[name])}"
        pairs = zip(_figures(today).values(), _figures(before).values(), strict=True)
        lines.append((trials[0].name, f"{ratio:.2f}", required, *(f"{a} ({b})" for a, b in pairs)))
        note(" | ".join(lines[-1]))
    heads = "Set", "Times as fast", "Required", *_figures(today)
    table(f"Speed today (and at {RELEASE})", heads, lines)


def _report_channels(arguments: argparse.Namespace) -> None:
    _small_run_s({})
    lines = []
    for channels in arguments.channels or CHANNELS:
        arrays = [records.array(channels, seed, arguments.seconds) for seed in arguments.seeds]
        timings = [_timed(Trial(f"{channels} channels", a.header, a), {}) for a in arrays]
        units = fmean(each.score.scored_units for each in timings if each.score)
        each_s = _seconds(timings) / channels
        lines.append((channels, f"{units:.0f}", *_figures(timings).values(), f"{each_s:.2f}"))
    heads = "Channels", "Units", *_figures(timings), "Seconds a channel"
    table("Growth with the channels of an array", heads, lines)


def _report_compilation() -> None:
    lines = []
    for name, variables in ("Today", {}), (RELEASE, variables_for(RELEASE)):
        with tempfile.TemporaryDirectory() as cache:
            first_s, second_s = (_small_run_s(variables | {"NUMBA_CACHE_DIR": cache}) for _ in "12")
        lines.append((name, f"{first_s:.1f}", f"{second_s:.1f}", f"{first_s - second_s:.1f}"))
    table("The wait for compilation", ("Code", "First run", "Second run", "Wait"), lines)
    print(f"\nWall seconds to decompose {WARM_UP_S:g} s of signal, starting with an empty cache.")


def _rows_of(name: str, arguments: argparse.Namespace) -> list[list[Trial]]:
    """Return the trials behind each of a set's rows in the table."""
    seeds, seconds = arguments.seeds, arguments.seconds
    if name == "n2001":
        found = [records.shared_files(name, f"n2001/*{each}.hea")[0] for each in SLOWEST_N2001]
        return [[Trial(header.stem, header)] for header in found]
    if name == "rat":
        chosen = [records.hybrid(name, seed, seconds) for seed in seeds]
    else:
        chosen = [records.generated(name, seed, seconds, own=False) for seed in seeds]
    return [[Trial(name, record.header, record) for record in chosen]]


def _small_run_s(variables: Mapping[str, str]) -> float:
    """Return the time to decompose a small record, which compiles the kernels if need be."""
    header = records.generated("clinical", 0, WARM_UP_S, own=True).header
    return _timed(Trial("a small record", header), variables).usage.wall_s


def _timed(trial: Trial, variables: Mapping[str, str]) -> Timing:
    usage, found = run_command(trial.header, variables=variables)
    note(f"{trial.name}: {usage.wall_s:.1f} s, and {usage.cpu_s:.1f} s of CPU")
    score = RecordScore(trial.truth.reference, found.firings) if trial.truth else None
    return Timing(usage, read_recording(trial.header).duration_s, score)


def _seconds(timings: Sequence[Timing]) -> float:
    return fmean(each.usage.wall_s for each in timings)


def _figures(timings: Sequence[Timing]) -> dict[str, str]:
    scores = [each.score for each in timings if each.score]
    return {
        "Seconds": f"{_seconds(timings):.1f}",
        "Cost": f"{fmean(each.usage.wall_s / each.duration_s for each in timings):.2f}",
        "Accuracy": f"{fmean(score.accuracy for score in scores):.3f}" if scores else "-",
        "Extra units": f"{fmean(score.extra_units for score in scores):.1f}" if scores else "-",
        "Peak MB": f"{max(each.usage.peak_mb for each in timings):.0f}",
    }
