import numpy as np
import pytest

from muapt.engine.analysis.firing.train import Train


@pytest.mark.parametrize("window_s", [0.4, 0.8])
def test_the_rate_is_the_train_convolved_with_a_hann_window_of_unit_area(window_s):
    ticks = 600_000 + np.cumsum(np.random.default_rng(1).integers(50, 200, 40))
    impulses = np.bincount(ticks - 599_000, minlength=9000)
    window = np.hanning(round(1000 * window_s) + 1)
    expected = np.convolve(impulses, 1000 * window / window.sum(), "same")
    found = Train(ticks / 1000).rate_hz(599 + np.arange(9000) / 1000, window_s)
    assert found == pytest.approx(expected, abs=1e-6)
    assert found.sum() / 1000 == pytest.approx(40)


def test_a_histogram_counts_every_interval_once():
    histogram = Train(np.array([0, 0.1, 0.2, 0.305, 0.315, 1.0])).histogram(0.01, 21)
    assert {i: n for i, n in enumerate(histogram) if n} == {1: 1, 10: 3, 20: 1}


def test_a_pause_is_left_out_of_the_mean_interval():
    train = Train(np.cumsum([0, 0.09, 0.11, 0.09, 0.11, 3, 0.09, 0.11, 0.09, 0.11]))
    assert train.mean_and_sd_s == pytest.approx((0.1, 0.01 * np.sqrt(8 / 7)))
