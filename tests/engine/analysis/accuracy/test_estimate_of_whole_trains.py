"""The estimate falls, and the advice says why, when a right result is damaged as engines fail."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from muapt.engine.analysis.accuracy.advice import review_advice
from muapt.engine.analysis.accuracy.estimate import whole_quality
from muapt.engine.editing.importing import from_annotation
from muapt.engine.model import Firings
from muapt.engine.readers.annotations.annotation import Annotation
from muapt.engine.simulation import Scenario, simulate


@pytest.fixture(scope="module")
def made():
    return simulate(Scenario(2, 10, 10_000, 2, 4, background_units=5))


def imported(made, time_s, unit):
    firings = Firings.of(time_s, unit)
    labels = {id_: str(id_) for id_ in np.unique(unit).tolist()}
    return from_annotation(made.recording, Annotation(firings, labels), Path("damaged.csv"))


def pieces(time_s, unit):
    return unit + 4 * (time_s > 5), 0.5


def one_piece(time_s, unit):
    return unit + 4 * (time_s > 6) * (unit == 1), 0.9


def mixed(time_s, unit):
    return np.where(unit == 2, 1, unit), 0.6


def lost(time_s, unit):
    return unit * ((unit != 1) | (time_s < 4)), 0.85


def never_found(time_s, unit):
    return unit * (unit != 4), 0.75


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (pieces, "pieces of others"),
        (one_piece, "unit 5 is probably a piece"),
        (mixed, "unit 1 may hold two"),
        (lost, "unit 1 is lost"),
        (never_found, "belong to no unit"),
    ],
)
def test_the_estimate_follows_the_damage_and_the_advice_names_it(made, damage, reason):
    unit, accuracy = damage(made.firings.time_s, made.firings.unit)
    found = imported(made, made.firings.time_s[unit > 0], unit[unit > 0])
    assert whole_quality(found).accuracy == pytest.approx(
        accuracy, abs=0.2 if damage is mixed else 0.08
    )
    assert reason in review_advice(found)


def test_the_truth_is_estimated_as_right(made):
    found = imported(made, made.firings.time_s, made.firings.unit)
    assert whole_quality(found).accuracy > 0.98 and not review_advice(found)


def test_units_that_follow_the_force_are_not_lost():
    force = ((0, 0), (4, 30), (8, 30), (12, 0))
    made = simulate(Scenario(2, 12, 10_000, 2, 6, background_units=5, force=force))
    assert whole_quality(imported(made, made.firings.time_s, made.firings.unit)).accuracy > 0.95


def test_two_units_that_the_operator_told_apart_are_no_pieces(made):
    found = imported(
        made, made.firings.time_s, one_piece(made.firings.time_s, made.firings.unit)[0]
    )
    assert "piece" not in review_advice(
        found.with_unit(replace(found.units[5], distinct_from=(1,)))
    )
