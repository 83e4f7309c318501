"""Errors left against doubts answered, by an operator who knows the truth."""

import argparse
import hashlib
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from muapt.engine import Session
from muapt.engine.matching.waveforms.templates import average_templates
from muapt.engine.model import Decomposition, Firings
from muapt.engine.session.reviewer import Reviewer

from ..support.output import note, share, table
from ..support.processes import MUAPT, run_python
from ..support.records import ROOT, Record, add_record_arguments, chosen_records
from ..support.scoring import RecordScore
from .review_operator import ReviewAnswer, answer, errors

SETS = ["clinical", "crowded"]
BUDGETS = (0.0, 0.005, 0.01, 0.02, 0.05)  # queries, as shares of the firings
DAMAGE = 0.01  # of the firings are removed, and half as many each relabelled and invented
READING_STEPS = 4  # of the background's work, while the operator reads a doubt
METHOD_FOLDERS = ("methods/auto", "identity", "matching", "trains", "conditioning")


@dataclass
class ReviewRun:
    firings: int
    scores: list[RecordScore] = field(default_factory=list)  # at each budget
    answers: list[ReviewAnswer] = field(default_factory=list)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_record_arguments(parser)
    parser.set_defaults(sets=SETS)


def run(arguments: argparse.Namespace) -> None:
    runs: dict[str, list[ReviewRun]] = {}
    for damage in (False, True):
        for record in chosen_records(arguments):
            name = record.set_name + ", damaged" * damage
            runs.setdefault(name, []).append(done := review(record, damage))
            note(f"{record.header.stem}: {len(done.answers)} queries")
    heads = ("Set", "Units", *(f"{100 * budget:g}%" for budget in BUDGETS), "Errors gone")
    rows = [_row(name, own, scored) for name, own in runs.items() for scored in (True, False)]
    table("Errors left (accuracy), by queries as a share of the firings", heads, rows)
    heads = ("Set", "Firings", "Queries", "At an error", "Remedy right", "Truth listed")
    rows = [_remedies(name, own) for name, own in runs.items()]
    table("Remedies", (*heads, "Right where no error"), rows)


def review(record: Record, damage: bool) -> ReviewRun:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(decomposed(record), folder))
        with Session.open(path) as session:
            if damage:
                session.commit("damage", session.decomposition, damaged(session))
            return _answer_doubts(Reviewer(session), record)


def decomposed(record: Record) -> Path:
    """Return the automatic result, which is kept until the method's code changes."""
    files = sorted(f for name in METHOD_FOLDERS for f in (ROOT / "engine" / name).rglob("*.py"))
    code = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:10]
    path = ROOT / "build" / "reviewed" / code / record.header.parent.parent.name
    path = path / f"{record.header.parent.name}-{record.header.stem}.muapt"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_stem("partial")
        partial.unlink(missing_ok=True)
        run_python(*MUAPT, "decompose", record.header, "--session", partial)
        partial.rename(path)
    return path


def with_wrong_firings(session: Session) -> Decomposition:
    """Return the decomposition with firings removed, relabelled and invented, unseen."""
    before, random = session.decomposition, np.random.default_rng(0)
    ids, firings = list(before.units), before.firings
    units, lot = firings.unit.copy(), random.random(len(firings))
    relabelled, count = lot > 1 - DAMAGE / 2, round(DAMAGE / 2 * len(firings))
    units[relabelled] = random.choice(ids, relabelled.sum())
    false_s = random.uniform(0, session.recording.duration_s, count)
    kept = Firings.of(firings.time_s, units, firings.confidence)[lot > DAMAGE]
    return replace(before, firings=kept.plus(Firings.of(false_s, random.choice(ids, count))))


def damaged(session: Session) -> Decomposition:
    """Return the decomposition with wrong firings, one unit cut in two, and two others mixed."""
    before, random = with_wrong_firings(session), np.random.default_rng(1)
    ids, firings, units = list(before.units), before.firings, before.firings.unit.copy()
    cut, host, guest = random.choice(ids[: len(ids) // 2 + 2], 3, replace=False).tolist()
    units[(units == cut) & (random.random(len(firings)) < 0.4)] = before.next_unit_id
    units[units == guest] = host
    after = before.with_unit(replace(before.units[cut], id=before.next_unit_id))
    firings = Firings.of(firings.time_s, units, firings.confidence)
    after = replace(after.without_unit(guest), firings=firings)
    return average_templates(session.recording, after, [host])


def _answer_doubts(reviewer: Reviewer, record: Record) -> ReviewRun:
    session = reviewer.session
    done = ReviewRun(len(session.decomposition.firings))
    score = RecordScore(record.reference, session.decomposition.firings)
    for budget in BUDGETS:
        while len(done.answers) < int(budget * done.firings):
            reviewer.doubts()
            while reviewer.queue.survey():
                pass
            if (remedy := reviewer.next()) is None:
                break
            for _ in range(READING_STEPS):
                reviewer.look_ahead()
            done.answers.append(answer(reviewer, remedy, score))
            if not remedy.doubt.is_local:  # the units may now pair differently
                score = RecordScore(record.reference, session.decomposition.firings)
        done.scores.append(RecordScore(record.reference, session.decomposition.firings))
    return done


def _row(name: str, runs: Sequence[ReviewRun], scored: bool) -> tuple[object, ...]:
    counts = np.sum([[errors(s, scored_only=scored) for s in each.scores] for each in runs], axis=0)
    cells = [f"{wrong} ({hits / (hits + wrong):.4f})" for hits, wrong in counts.tolist()]
    gone = share(counts[0, 1] - counts[-1, 1], counts[0, 1])
    return name, "scored" if scored else "all paired", *cells, gone


def _remedies(name: str, runs: Sequence[ReviewRun]) -> tuple[object, ...]:
    answers = [each for done in runs for each in done.answers]
    wrong = [each for each in answers if each.was_wrong]
    right = [each for each in answers if not each.was_wrong]
    return (
        name,
        sum(done.firings for done in runs),
        len(answers),
        len(wrong),
        share(sum(each.remedy_right for each in wrong), len(wrong)),
        share(sum(each.listed for each in wrong), len(wrong)),
        share(sum(each.remedy_right for each in right), len(right)),
    )
