"""The estimate of accuracy, on trains whose errors are known."""

import numpy as np
import pytest

from muapt.engine.analysis.accuracy.estimate import estimate, pooled
from muapt.engine.identity.train_errors import Quality, train_quality
from muapt.engine.model import Decomposition, Firings, Template, Unit


def regular(count=400, seed=0, period_s=0.1):
    return np.cumsum(period_s * np.random.default_rng(seed).normal(1, 0.14, count))


def judged(time_s, **columns):
    return train_quality(Firings.of(time_s, 1, **columns))


@pytest.mark.parametrize(("removed", "added"), [(0, 0), (8, 0), (80, 0), (0, 8), (0, 40), (30, 30)])
def test_the_estimate_follows_the_damage(removed, added):
    random, train = np.random.default_rng(1), regular()
    kept = random.permutation(train)[removed:]
    quality = judged(np.r_[kept, random.uniform(0, train[-1], added)])
    truth = (400 - removed) / (400 + added)
    assert 1 - quality.accuracy == pytest.approx(1 - truth, rel=0.35, abs=0.003)


def test_pauses_ramps_and_doublets_are_no_errors():
    train = regular()
    paused = train + 1.5 * (np.arange(400) // 80)
    ramp = regular(period_s=np.linspace(0.15, 0.04, 400))
    for time_s in (paused, ramp, np.r_[train, train[20::100] + 0.008]):
        assert judged(time_s).errors < 1.5


def test_two_units_in_one_train_score_low():
    assert judged(np.r_[regular(), regular(440, 1, 0.09)]).accuracy < 0.7


def test_confidences_count_as_probabilities():
    assert judged(regular(), confidence=0.9).false == pytest.approx(40, abs=0.5)
    assert judged([1.0, 1.1], confidence=0.75).accuracy == 0.75


def test_what_an_operator_decided_is_right():
    train = np.r_[regular(), regular()[::20] + 0.05]
    assert judged(train).false > 15
    assert judged(train, confidence=0.5, by_operator=True).false == 0
    unit = Unit(1, (Template(0, np.ones((1, 3))),), accepted=True)
    vouched = Decomposition(units={1: unit}, firings=Firings.of(np.delete(train, 30), 1, 0.5))
    assert estimate(vouched).whole.errors == 0
    assert estimate(vouched).units[1].accuracy < 0.6  # the label is kept apart


def test_a_whole_decomposition_sums_its_units_errors():
    whole = pooled([Quality(90, 2, 10), Quality(100, 8, 0), judged([])])
    assert (whole.errors, whole.accuracy) == (20, 0.9)
    assert pooled([]).accuracy is None
