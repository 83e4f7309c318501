import numpy as np
import pytest

from muapt.engine.analysis.firing.correlograms import (
    chance_pairs_per_s,
    close_firings_s,
    pairs_between,
)

EDGES_S = np.array([-0.25, -0.15, -0.05, 0.05, 0.15, 0.25])


def test_all_pairs_are_counted_by_their_lag_and_no_firing_with_itself():
    train_s = np.array([1.0, 1.1, 1.2])
    assert pairs_between(train_s, train_s, EDGES_S).tolist() == [1, 2, 0, 2, 1]
    assert pairs_between(train_s, np.array([1.21]), EDGES_S).tolist() == [0, 0, 1, 1, 1]
    assert not pairs_between(train_s, np.empty(0), EDGES_S).any()


def test_chance_is_the_count_of_firings_times_the_others_rate_while_both_fire():
    rng = np.random.default_rng(0)
    train_s, other_s = np.sort(rng.uniform(0, 200, 2000)), np.sort(rng.uniform(100, 150, 1000))
    assert chance_pairs_per_s(train_s, other_s) == pytest.approx(500 * 20, rel=0.1)
    assert chance_pairs_per_s(train_s, train_s) == pytest.approx(2000 * 10, rel=0.05)


def test_close_firings_are_those_with_another_nearby():
    train_s = np.array([1.0, 1.1, 1.105])
    assert close_firings_s(train_s, train_s, 0.01).tolist() == [1.1, 1.105]
    assert close_firings_s(train_s, np.array([0.995]), 0.01).tolist() == [1.0]
