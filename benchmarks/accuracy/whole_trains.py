"""Annotations with a wrong train, and what `tab` and twelve times `enter` make of them."""

import argparse
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from muapt.engine import open_session, read_recording
from muapt.engine.model import Times
from muapt.engine.session.reviewer import Reviewer

from ..support.output import note, table
from ..support.records import REAL_SETS, Record, disturbed, real_records
from ..support.scoring import RecordScore

ENTERS = 12
GOOD = 0.98
SLIP_S = 0.1  # that the needle takes
LOST_S = 3.0
SATELLITE_S = 0.0008  # after the firing, where a second train marks the same potential

Trains = dict[int, Times]


@dataclass(frozen=True)
class Case:
    """A record's true trains, with a time and two of its scored units to spoil."""

    record: Record
    trains: Trains
    at_s: float
    one: int
    other: int

    def early(self, unit: int) -> Times:
        return self.trains[unit][self.trains[unit] < self.at_s]

    def late(self, unit: int) -> Times:
        return self.trains[unit][self.trains[unit] >= self.at_s]

    @property
    def new(self) -> int:
        return max(self.trains) + 1


def renumbered(case: Case) -> Trains:
    numbers = case.new + np.random.default_rng(0).permutation(len(case.trains))
    later = {int(new): case.late(unit) for new, unit in zip(numbers, case.trains, strict=True)}
    return {unit: case.early(unit) for unit in case.trains} | later


def swapped(case: Case) -> Trains:
    pairs = (case.one, case.other), (case.other, case.one)
    return case.trains | {a: np.append(case.early(a), case.late(b)) for a, b in pairs}


def swapped_and_back(case: Case) -> Trains:
    inside = {u: np.abs(own - case.at_s) < LOST_S / 2 for u, own in case.trains.items()}
    return case.trains | {
        a: np.union1d(case.trains[a][~inside[a]], case.trains[b][inside[b]])
        for a, b in ((case.one, case.other), (case.other, case.one))
    }


def taken_over(case: Case) -> Trains:
    joined = np.append(case.early(case.one), case.late(case.other))
    return case.trains | {
        case.one: joined,
        case.other: case.early(case.other),
        case.new: case.late(case.one),
    }


def mixed(case: Case) -> Trains:
    both = np.union1d(case.trains[case.one], case.trains[case.other])
    return case.trains | {case.one: both, case.other: both[:0]}


def lost(case: Case) -> Trains:
    train_s = case.trains[case.one]
    return case.trains | {case.one: train_s[np.abs(train_s - case.at_s) > LOST_S / 2]}


def locked(case: Case) -> Trains:
    return case.trains | {case.new: case.trains[case.one][3:] + SATELLITE_S}


def with_artefacts(case: Case) -> Trains:
    return case.trains | {case.new: case.record.artefacts_s}


# By the fault's words: the mishap of the signal, if any, and what spoils the annotation.
FAULTS: dict[str, tuple[str, Callable[[Case], Trains]]] = {
    "none": ("", lambda case: case.trains),
    "none, after a slip": ("slip", lambda case: case.trains),
    "none, at two sites": ("moved", lambda case: case.trains),
    "new numbers at a slip": ("slip", renumbered),
    "two units swapped": ("", swapped),
    "two units swapped for 3 s": ("", swapped_and_back),
    "a train goes on as another's": ("", taken_over),
    "two units mixed": ("", mixed),
    "3 s of a unit lost": ("", lost),
    "a unit marked twice": ("", locked),
    "stimuli as a unit": ("stimuli", with_artefacts),
}


@dataclass(frozen=True)
class Outcome:
    before: float
    after: float
    units_right: bool  # as many as the reference has
    kinds: list[str]  # of the whole-train doubts that were accepted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sets", nargs="+", choices=list(REAL_SETS), default=list(REAL_SETS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--faults", nargs="+", choices=list(FAULTS), default=list(FAULTS))


def run(arguments: argparse.Namespace) -> None:
    rows = []
    for name in arguments.sets:
        for fault in arguments.faults:
            cases = [(real, seed) for real in real_records(name) for seed in arguments.seeds]
            rows.append((name, fault, *_cells([_outcome(fault, *case) for case in cases])))
    heads = "Set", "Fault", "Before", "After", "Worst", f"{GOOD} or more", "Units right", "Remedies"
    table(f"Accuracy after tab and {ENTERS} times enter", heads, rows)


def _outcome(fault: str, real: Record, seed: int) -> Outcome:
    mishap, spoil = FAULTS[fault]
    record, random = disturbed(mishap, seed, real) if mishap else real, np.random.default_rng(seed)
    trains = record.reference.firings.times_by_unit()
    scored = sorted(trains.keys() - record.reference.unscored)
    at_s = _slip_s(real, record) if mishap == "slip" else random.uniform(0.3, 0.7) * real.duration_s
    spoilt = spoil(Case(record, trains, at_s, *random.choice(scored, 2, replace=False).tolist()))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spoilt.csv"
        lines = [f"{time_s:.6f},{unit}\n" for unit, own in spoilt.items() for time_s in own]
        path.write_text("time_s,unit\n" + "".join(lines))
        with open_session(
            record.header, session_path=path.with_suffix(".muapt"), annotation=path
        ) as session:
            before = RecordScore(record.reference, session.decomposition.firings).accuracy
            kinds = _press_enter(Reviewer(session))
            after = RecordScore(record.reference, session.decomposition.firings).accuracy
            note(f"{record.header.stem}, {fault}: {before:.3f} to {after:.3f} {' '.join(kinds)}")
            return Outcome(before, after, len(session.decomposition.units) == len(trains), kinds)


def _press_enter(reviewer: Reviewer) -> list[str]:
    """Accept every remedy unseen. Return the kinds of those for whole trains."""
    kinds = []
    for _ in range(ENTERS):
        reviewer.doubts()
        while reviewer.queue.survey():
            pass
        if (remedy := reviewer.next()) is None:
            break
        reviewer.accept(remedy)
        kinds += [remedy.doubt.kind] * (not remedy.doubt.is_local)
    return kinds


def _slip_s(real: Record, slipped: Record) -> float:
    """Return the middle of the slip, which begins where the two signals part."""
    one, other = (read_recording(each.header).read_emg()[0] for each in (real, slipped))
    first = slice(one.size // 4)
    apart = np.abs(other - np.polyval(np.polyfit(one[first], other[first], 1), one))
    return float(
        (apart > 3 * apart[first].max()).argmax() / one.size * real.duration_s + SLIP_S / 2
    )


def _cells(outcomes: list[Outcome]) -> tuple[str, ...]:
    before, after = np.array([(each.before, each.after) for each in outcomes]).T
    kinds = Counter(kind for each in outcomes for kind in each.kinds).most_common()
    return (
        *(f"{each:.3f}" for each in (before.mean(), after.mean(), after.min())),
        f"{(after >= GOOD).sum()} of {after.size}",
        f"{sum(each.units_right for each in outcomes)} of {after.size}",
        ", ".join(f"{count} {kind}" for kind, count in kinds) or "none",
    )
