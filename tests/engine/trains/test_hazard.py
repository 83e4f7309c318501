import numpy as np
import pytest
from scipy.stats import norm

from muapt.engine.trains.hazard import IntervalStatistics, recent_statistics


def test_an_interval_moves_the_mean_and_the_variance_by_the_recursion():
    # 0.9·100 + 12 = 102 ms, and 0.9·100 + 18²/9 = 126 ms².
    after = IntervalStatistics(0.1, 100e-6).updated(0.12)
    assert (after.mean_s, after.variance_s2) == pytest.approx((0.102, 126e-6))


def test_the_hazard_at_the_mean_interval_matches_a_hand_calculation():
    # The density is 39.894/s. Half of the first term survives, and all of 0.1 + 0.01 + ...
    assert IntervalStatistics(0.1, 1e-4).hazard_hz(0.1) == pytest.approx(39.894 / 0.61111, 1e-4)


@pytest.mark.parametrize("since_s", [0.03, 0.09, 0.15, 0.21, 0.47])
def test_the_hazard_is_density_over_survival_of_intervals_with_misses(since_s):
    n = np.arange(1, 60)
    sums, weights = norm(0.1 * n, 0.02 * np.sqrt(n)), 0.9 * 0.1 ** (n - 1.0)
    expected = weights @ sums.pdf(since_s) / (weights @ sums.sf(since_s))
    assert IntervalStatistics(0.1, 4e-4).hazard_hz(since_s) == pytest.approx(expected, 1e-6)


def test_the_hazard_stays_finite_after_a_long_silence():
    assert 1 < IntervalStatistics(0.1, 4e-4).hazard_hz(600) < 100


def test_a_missed_firing_does_not_lengthen_the_mean_interval():
    train_s = np.delete(np.arange(20) * 0.1, 17)
    assert recent_statistics(train_s).mean_s == pytest.approx(0.1)
    assert recent_statistics(train_s[:3]) is None
