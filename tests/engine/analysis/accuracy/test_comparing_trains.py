"""Pairing units, and listing where two decompositions differ."""

import runpy

import numpy as np
import pytest

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.model import Firings


def trains(units=3, count=100, seed=0):
    random = np.random.default_rng(seed)
    return [np.cumsum(random.normal(0.1, 0.015, count)) for _ in range(units)]


def firings(*each):
    units = np.repeat(np.arange(len(each)) + 1, [len(train) for train in each])
    return Firings.of(np.concatenate(each), units)


def test_units_pair_whatever_their_numbers_and_lags():
    x, y, z = trains()
    found = compare(firings(x, y, z), firings(z - 0.008, x + 0.003, y))
    assert [(p.unit_a, p.unit_b, p.hits) for p in found.pairs] == [
        (1, 2, 100),
        (2, 3, 100),
        (3, 1, 100),
    ]
    assert [p.lag_s for p in found.pairs] == pytest.approx([0.003, 0, -0.008])
    assert (found.agreement(), found.disagreements) == (1, ())


def test_disagreements_come_in_time_order_with_their_kinds():
    x, y, _ = trains()
    other = firings(np.r_[np.delete(x, [10, 50]), 7.7777], np.r_[y, x[50]] + 0.004)
    found = compare(firings(x, y), other)
    assert [(d.time_s, d.kind, d.unit_a, d.unit_b) for d in found.disagreements] == [
        (x[10], "missed", 1, None),
        (x[50], "reassigned", 1, 2),
        (7.7777, "extra", None, 1),
    ]
    assert found.agreement() == 198 / 202
    assert other.time_s[found.partners < 0].tolist() == [x[50] + 0.004, 7.7777]


def test_the_smaller_half_of_a_split_unit_is_reassigned_at_its_own_lag():
    x, _, _ = trains()
    found = compare(firings(x), firings(x[:70], x[70:] + 0.005))
    assert found.only_b == {2: 30}
    assert [d.kind for d in found.disagreements] == ["reassigned"] * 30


def test_a_firing_matches_only_once():
    x, _, _ = trains()
    (pair,) = compare(firings(x), firings(np.r_[x, x[5] + 0.0002])).pairs
    assert (pair.hits, pair.missed, pair.extra) == (100, 0, 1)


def test_unrelated_or_empty_sides_pair_nothing():
    x, y, _ = trains()
    found = compare(firings(x), firings(y))
    assert (found.pairs, found.only_a, found.only_b) == ((), {1: 100}, {1: 100})
    assert compare(firings(x), Firings()).agreement() == 0
    assert compare(Firings(), firings(x)).agreement() is None


def test_a_hundred_thousand_firings_are_all_accounted_for():
    each = trains(20, 5000)
    found = compare(firings(*each), firings(*(train[50:] + 0.002 for train in each[::-1])))
    assert found.agreement() == 0.99
    assert len(found.disagreements) == 1000


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_the_public_scorer(shared, tmp_path, seed):
    random, each = np.random.default_rng(seed), trains(8, seed=seed)
    damaged = [
        np.r_[train[random.random(100) > 0.12 * index], random.uniform(0, 10, 3 * index)]
        + random.uniform(-0.009, 0.009)
        for index, train in enumerate(each)
    ]
    damaged = [train + random.normal(0, 0.00025, train.size) for train in damaged]
    sides = firings(*each), firings(np.r_[damaged[0], damaged[1]], *damaged[2:], each[2][::2])
    for name, side in zip("ab", sides, strict=True):
        rows = np.c_[side.time_s, side.unit]
        np.savetxt(tmp_path / name, rows, "%.7f,%d", header="time_s,unit", comments="")
    score = runpy.run_path(str(shared / "bench/score.py"))["score"](tmp_path / "a", tmp_path / "b")
    found = compare(*sides)
    assert {(str(p.unit_a), str(p.unit_b), p.hits, p.missed, p.extra) for p in found.pairs} == {
        (u.unit, u.partner, u.hits, u.missed, u.false) for u in score.units if u.partner
    }
    assert (found.agreement(), len(found.only_b)) == (score.accuracy, score.extra)
