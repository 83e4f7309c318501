"""The simulator's signal agrees with the truth that it states."""

from dataclasses import replace

import numpy as np
import pytest
import wfdb
from scipy.special import k0

from muapt.engine import MuaptError
from muapt.engine.simulation import Scenario, simulate, write_wfdb
from muapt.engine.simulation.fibres import _bessel_k0
from muapt.engine.simulation.trains import draw_train

LONE = Scenario(duration_s=2, units=1, background_units=0, noise_mv=0, jitter_s=0)


def test_the_seed_decides_the_record():
    first, again, other = (
        simulate(replace(LONE, seed=seed, noise_mv=0.01)).recording.read_emg() for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_each_potential_peaks_at_its_firing_with_the_stated_size():
    made = simulate(replace(LONE, peak_mv=(0.5, 0.5)))
    height = np.abs(made.recording.read_emg()).max(axis=0)
    places = made.trains[1][1:-1] * LONE.rate_hz
    assert len(places) > 20
    for place in places:
        around = height[round(place) - 100 : round(place) + 100]
        assert abs(round(place) - 100 + around.argmax() - place) <= 1
        assert around.max() == pytest.approx(0.5, rel=0.15)


def test_noise_has_the_stated_size_and_leaves_the_units_alone():
    clean, noisy = (simulate(replace(LONE, noise_mv=mv)).recording.read_emg() for mv in (0, 0.02))
    assert (noisy - clean).std() == pytest.approx(0.02, rel=0.02)


def test_intervals_have_the_stated_rate_and_spread():
    intervals_s = np.diff(draw_train(Scenario(duration_s=200), 0, np.random.default_rng(0)))
    assert 1 / intervals_s.mean() == pytest.approx(8 + 0.35 * 20, rel=0.02)
    assert intervals_s.std() / intervals_s.mean() == pytest.approx(0.15, rel=0.05)


def test_a_unit_fires_only_above_its_threshold():
    ramp = Scenario(force=((0, 0), (10, 40)))
    assert 5 <= draw_train(ramp, 20, np.random.default_rng(0))[0] < 5.25


def test_the_tabled_bessel_function_agrees_with_scipy():
    x = np.geomspace(1e-3, 5, 50)
    np.testing.assert_allclose(_bessel_k0(x), k0(x), rtol=1e-3)


def test_the_wfdb_package_reads_a_written_record(simulation, record_path):
    record = wfdb.rdrecord(str(record_path.with_suffix("")))
    assert (record.fs, record.units) == (10_000, ["mV", "mV", "%MVC"])
    np.testing.assert_allclose(record.p_signal.T[:2], simulation.recording.read_emg(), atol=1e-4)
    np.testing.assert_allclose(record.p_signal.T[2], 20, atol=1e-3)


def test_a_record_is_not_written_over_another(simulation, record_path):
    with pytest.raises(MuaptError, match="already exists"):
        write_wfdb(simulation.recording, record_path)
