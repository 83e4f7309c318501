import numpy as np
import pytest
from pulses import train_s

from muapt.engine.trains.intervals import fit_rhythm, is_regular


def test_a_rhythm_has_the_trains_period_and_variation():
    rhythm = fit_rhythm(train_s(1))
    assert rhythm.period_s(np.arange(20)).mean() == pytest.approx(0.1, rel=0.05)
    assert rhythm.variation == pytest.approx(0.12, abs=0.03)
    periods = np.arange(0, 200, 0.01)
    assert np.exp(rhythm.log_density(periods)).sum() * 0.01 == pytest.approx(1, abs=0.01)


def test_the_period_follows_a_changing_rate():
    times_s = train_s(1, period_s=np.linspace(0.12, 0.05, 200))
    assert fit_rhythm(times_s).period_s(times_s[[20, 180]]) == pytest.approx([0.113, 0.057], 0.12)


def test_missed_firings_count_as_double_intervals():
    rhythm = fit_rhythm(np.delete(train_s(1), slice(5, None, 10)))
    assert rhythm.shares[1] == pytest.approx(1 / 9, abs=0.04)


def test_only_one_regular_train_has_much_evidence():
    one = fit_rhythm(train_s(1)).evidence
    two = fit_rhythm(np.sort(np.concatenate([train_s(1, 100), train_s(2, 115, 0.087)]))).evidence
    chance = fit_rhythm(np.sort(np.random.default_rng(1).uniform(0, 20, 200))).evidence
    assert one > 150 and two < one / 3 and chance < 10


@pytest.mark.parametrize("times_s", [[], [1.0], [1.0, 1.1, 1.2], [1.0, 1.0]])
def test_a_scant_train_has_no_evidence_and_a_finite_law(times_s):
    rhythm = fit_rhythm(np.array(times_s))
    assert rhythm.evidence <= 0 and np.isfinite(rhythm.log_density(np.arange(5.0))).all()


def test_a_unit_that_fires_four_times_in_each_breath_is_regular_and_a_random_one_is_not():
    random = np.random.default_rng(0)
    breaths_s = np.arange(0, 32, 4.0)[:, None]
    assert is_regular((breaths_s + np.cumsum(random.normal(0.12, 0.015, (8, 4)), axis=1)).ravel())
    assert not is_regular(np.sort((breaths_s + random.uniform(0, 0.5, (8, 4))).ravel()))
