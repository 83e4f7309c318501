"""How often a doubted place is wrong, against the chance that the queue gives it; and the fit."""

import argparse
import shutil
import tempfile
from collections.abc import Iterator

import numpy as np
from sklearn.linear_model import LogisticRegression

from muapt.engine import Session
from muapt.engine.review.outlook import chance_of_error, evidence
from muapt.engine.session.reviewer import Reviewer

from ..support.output import note, table
from ..support.records import Record, add_record_arguments, chosen_records
from ..support.scoring import RecordScore
from .calibration import bands
from .review import SETS, decomposed, with_wrong_firings
from .review_operator import is_wrong

EDGES = (0, 0.1, 0.2, 0.5, 0.9, 1)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_record_arguments(parser)
    parser.set_defaults(sets=SETS)


def run(arguments: argparse.Namespace) -> None:
    records = chosen_records(arguments)
    rows = np.array([row for each in records for by in (False, True) for row in _places(each, by)])
    wrong, chances, features = rows[:, 0], rows[:, 1], rows[:, 2:]
    table("Places", ("Chance", "Doubts", "Mean chance", "Wrong"), bands(chances, wrong, EDGES))
    fit = LogisticRegression(C=100).fit(features, wrong)
    weights = [f"{each:.2f}" for each in (*fit.intercept_, *fit.coef_[0])]
    table("Weights fitted to these", ("Base", "Per log odds", "Per margin"), [weights])


def _places(record: Record, damage: bool) -> Iterator[tuple[float, ...]]:
    """Yield whether each place is wrong, its chance, and its evidence."""
    note(record.header.stem)
    with (
        tempfile.TemporaryDirectory() as folder,
        Session.open(shutil.copy(decomposed(record), folder)) as session,
    ):
        if damage:
            session.commit("damage", session.decomposition, with_wrong_firings(session))
        reviewer = Reviewer(session)
        reviewer.doubts()
        while reviewer.queue.survey():
            pass
        score = RecordScore(record.reference, session.decomposition.firings)
        for doubt in reviewer.doubts():
            known = doubt.is_local and doubt.unit not in score.comparison.only_b
            if known and not (damage and doubt.kind == "unsure"):
                remedy = reviewer.remedy(doubt)
                yield is_wrong(remedy, score), chance_of_error(remedy), *evidence(remedy)
