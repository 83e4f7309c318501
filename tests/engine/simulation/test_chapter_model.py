"""The simulator against the closed forms of Basmajian and De Luca's model."""

from dataclasses import replace
from math import exp, gamma

import numpy as np
import pytest
from scipy import signal, stats

from muapt.engine.simulation import Scenario, simulate, simulate_pair
from muapt.engine.simulation.trains import draw_train

CLEAN = Scenario(rate_hz=10_000, channels=1, units=1, background_units=0, noise_mv=0, jitter_s=0)
ONE_SPEED = replace(CLEAN, velocity_mm_per_s=(4000, 4000))


def deltoid(spent, force):
    shape, scale_ms = 1.16 - 0.19 * spent + 0.18 * force, exp(4.60 + 0.67 * spent - 1.16 * force)
    rate_hz = 1000 / (scale_ms * gamma(1 + 1 / shape) + 3.9)
    return stats.weibull_min(shape, 0.0039, scale_ms / 1000), rate_hz


def emg(made):
    return made.recording.read_emg()[0].astype(float)


@pytest.mark.parametrize(("percent", "endurance_s", "spent"), [(20, np.inf, 0), (80, 0.001, 1)])
def test_weibull_intervals_follow_the_deltoid_law(percent, endurance_s, spent):
    scenario = Scenario(
        duration_s=600, intervals="weibull", force=((0, percent),), endurance_s=endurance_s
    )
    train = draw_train(scenario, 0, np.random.default_rng(1))
    law, rate_hz = deltoid(spent, percent / 100)
    assert train.size / 600 == pytest.approx(rate_hz, rel=0.03)
    assert stats.kstest(np.diff(train), law.cdf).pvalue > 0.01


def test_a_weibull_unit_fires_only_above_its_threshold():
    scenario = Scenario(intervals="weibull", force=((0, 0), (5, 40), (10, 0)))
    train = draw_train(scenario, 20, np.random.default_rng(1))
    assert 2.5 < train[0] < 3 and 7 < train[-1] < 7.51


@pytest.mark.parametrize("intervals", ["gaussian", "weibull"])
def test_the_mean_square_is_the_sum_of_rate_times_energy_plus_noise(intervals):
    made = simulate(replace(CLEAN, duration_s=100, units=4, noise_mv=0.02, intervals=intervals))
    gaussian_hz = [8 + 0.35 * (20 - threshold) for threshold in (0, 3.5, 7, 10.5)]
    rates_hz = gaussian_hz if intervals == "gaussian" else [deltoid(0, 0.2)[1]] * 4
    energies = [np.sum(wave**2) / 10_000 for wave in made.waves.values()]
    expected_mv = np.sqrt(np.dot(rates_hz, energies) + 0.02**2)
    assert np.sqrt(np.mean(emg(made) ** 2)) == pytest.approx(expected_mv, rel=0.03)


@pytest.mark.parametrize("intervals", ["gaussian", "weibull"])
def test_a_train_has_the_spectrum_of_a_renewal_process(intervals):
    made = simulate(replace(CLEAN, duration_s=400, rate_hz=4000, intervals=intervals))
    hz, measured = signal.welch(emg(made), 4000, nperseg=8000, detrend=False)
    law = stats.norm(1 / 15, 0.15 / 15) if intervals == "gaussian" else deltoid(0, 0.2)[0]
    m = np.fft.rfft(law.pdf(np.arange(8000) / 4000))
    m = m[1:] / m[0]
    impulses = (1 - abs(m) ** 2) / (1 - 2 * m.real + abs(m) ** 2) / law.mean()
    expected = 2 * impulses * abs(np.fft.rfft(made.waves[1][0], 8000)[1:] / 4000) ** 2
    for low, high in [(8, 12), (12, 18), (18, 26), (26, 40), (40, 200), (200, 1200)]:
        band = (hz[1:] >= low) & (hz[1:] < high)
        assert measured[1:][band].sum() / expected[band].sum() == pytest.approx(1, abs=0.12)


def dip_hz(values, low, high):
    hz, power = signal.welch(values, 10_000, nperseg=1000)
    band = (hz > low) & (hz < high)
    return hz[band][power[band].argmin()]


def test_a_bipolar_pair_has_a_dip_at_velocity_over_spacing():
    assert dip_hz(emg(simulate(replace(ONE_SPEED, spacing_mm=10))), 200, 600) == 400


def test_slowing_lowers_the_dip_and_keeps_each_peak_at_its_firing():
    for seed in range(1, 4):
        made = simulate(replace(ONE_SPEED, seed=seed, duration_s=20, spacing_mm=5, slowing=0.3))
        assert dip_hz(emg(made)[-10_000:], 450, 700) == pytest.approx(0.7 * 800, abs=20)
        at_firings = abs(emg(made)[np.rint(made.trains[1][:-1] * 10_000).astype(int)])
        assert at_firings[-20:].mean() == pytest.approx(0.3, rel=0.25)


def test_synchrony_puts_the_stated_share_of_firings_near_the_first_units():
    def together(synchrony):
        trains = simulate(replace(CLEAN, units=2, duration_s=60, synchrony=synchrony)).trains
        assert np.diff(trains[2]).min() > 0.02
        return np.mean(abs(trains[2][:, None] - trains[1]).min(axis=1) < 0.005)

    chance = 0.010 * 15
    assert together(0) == pytest.approx(chance, abs=0.04)
    assert together(0.3) == pytest.approx(0.3 + 0.7 * chance, abs=0.05)


def test_two_electrodes_share_trains_at_a_constant_lag_but_not_shapes():
    scenario = replace(CLEAN, units=5, duration_s=3, force=((0, 0), (1, 20), (2, 20), (2.9, 0)))
    first, second = simulate_pair(scenario, 3)
    np.testing.assert_array_equal(emg(first), emg(simulate(scenario)))
    shared = first.trains.keys() & second.trains
    assert len(shared) == 3 and second.trains.keys() - shared == {6, 7}
    for unit in shared:
        assert np.ptp(second.trains[unit] - first.trains[unit]) < 1e-9
        assert not np.allclose(second.waves[unit], first.waves[unit], atol=0.02)
