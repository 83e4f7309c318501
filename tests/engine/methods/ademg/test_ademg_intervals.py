from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from muapt.engine.methods.ademg import AdemgSettings
from muapt.engine.methods.ademg.classification import SpikeTrain
from muapt.engine.methods.ademg.intervals import IntervalLaw, fit_intervals
from muapt.engine.methods.ademg.joining import drop_time_locked, merge_trains
from muapt.engine.methods.ademg.verification import examine, likeliest_spikes


def train(seed, count=150, identified=1.0, mean_s=0.1):
    random = np.random.default_rng(seed)
    times_s = np.cumsum(mean_s * random.normal(1, 0.12, count))
    return times_s[random.random(count) < identified]


def shape(late=0.0, sign=1):
    time = (np.arange(16) - 8 - late) / 2
    return np.fft.rfft(sign * np.exp(-(time**2)))[None, :-1]


def test_the_law_has_a_mode_at_each_multiple_of_the_mean():
    modes = sum(0.6 * 0.4 ** (k - 1) * norm.pdf(1.8, k, 0.2 * k**0.5) for k in range(1, 11))
    expected = np.log(0.9 * modes + 0.1 / 2.8**2)
    assert IntervalLaw(0.2, 0.6, 0.1).log_density(np.array([1.8])) == pytest.approx([expected])


def test_a_train_that_lacks_half_its_firings_gives_its_true_parameters():
    fit = fit_intervals(train(1, 400, identified=0.5))
    assert np.median(fit.means_s) == pytest.approx(0.1, rel=0.04)
    assert fit.law.variation == pytest.approx(0.12, abs=0.03)
    assert fit.law.identified == pytest.approx(0.5, abs=0.06)


def test_the_mean_follows_a_rising_rate():
    means_s = fit_intervals(train(2, 400, 0.7, np.linspace(0.12, 0.05, 400))).means_s
    assert (means_s[0], means_s[-1]) == pytest.approx((0.115, 0.055), rel=0.08)


def test_two_templates_of_one_unit_merge_at_their_lag():
    whole_s = train(3, identified=0.8)
    first = np.random.default_rng(0).random(whole_s.size) < 0.65
    parts = [SpikeTrain(whole_s[first], shape()), SpikeTrain(whole_s[~first] - 2e-4, shape(2))]
    (merged_s,) = merge_trains(parts, 10_000, 0.4)
    assert merged_s == pytest.approx(whole_s, abs=1e-6)


def test_merging_needs_both_a_like_shape_and_a_regular_pattern():
    alike = [SpikeTrain(train(seed, identified=0.6), shape()) for seed in (4, 5)]
    whole_s = train(6)
    unlike = [SpikeTrain(whole_s[::2], shape()), SpikeTrain(whole_s[1::2], shape(sign=-1))]
    assert len(merge_trains(alike, 10_000, 0.4)) == len(merge_trains(unlike, 10_000, 0.4)) == 2


def test_a_late_component_is_dropped_and_another_unit_is_not():
    main_s, other_s = train(7, identified=0.8), train(8, identified=0.6)
    kept = drop_time_locked([train(7)[::2] + 0.015, other_s, main_s])
    assert [each.tolist() for each in kept] == [main_s.tolist(), other_s.tolist()]


def test_a_train_needs_enough_spikes_enough_of_its_firings_and_a_rhythm():
    settings = AdemgSettings()
    assert examine(train(9, identified=0.6)).accepted(settings)
    assert not examine(train(9, count=24)).accepted(settings)
    assert not examine(train(9, 400, identified=0.3)).accepted(settings)
    for seed in range(20):
        random_s = np.sort(np.random.default_rng(seed).uniform(0, 10, 40 + 10 * seed))
        assert not examine(random_s).accepted(settings)


def test_spikes_between_two_firings_are_rejected():
    true_s = train(10)
    verdict = examine(np.sort(np.concatenate([true_s, true_s[5::20] + 0.05])))
    assert verdict.times_s.tolist() == true_s.tolist()
    assert verdict.erroneous == 8
    assert verdict.identified_share > 0.97
    assert np.median(verdict.confidence) > 0.95


def test_the_division_is_the_most_probable_of_all():
    beats, law = np.array([0, 0.3, 1.25, 1.5, 2.2, 4.1, 4.3, 5.3, 5.4]), IntervalLaw(stray=0.01)

    def log_probability(valid):
        return law.log_density(np.diff(beats[list(valid)])).sum() + valid.count(False) * np.log(0.1)

    best = max(product([False, True], repeat=beats.size), key=log_probability)
    assert likeliest_spikes(beats, law, 0.1).tolist() == list(best)
