from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.analysis.muap.separation import separation_matrix
from muapt.engine.methods import ademg, decompose
from muapt.engine.model import Channel, Decomposition, Firings, MuaptError, Recording
from muapt.engine.simulation import Scenario, simulate

NEEDLE = Scenario(rate_hz=10_000, channels=1, duration_s=6, units=5, band_hz=(8, 4500))


@pytest.fixture(scope="module")
def needle():
    recording = simulate(NEEDLE).recording
    return recording, ademg.decompose(recording)


@pytest.mark.parametrize(
    ("rate_hz", "channels", "order"), [(10_000, 1, 2), (10_000, 1, 1), (4000, 1, 2), (50_000, 3, 2)]
)
def test_most_firings_are_found_and_few_are_false(rate_hz, channels, order):
    simulation, truth = simulate(replace(NEEDLE, rate_hz=rate_hz, channels=channels)), Firings()
    for unit, train in simulation.trains.items():
        truth = truth.plus(Firings.of(train, unit))
    result = decompose(simulation.recording, "ademg", settings={"filter_order": order})
    true = compare(truth, result.firings).partners >= 0
    assert true.sum() > 0.5 * len(truth)
    assert true.mean() > 0.97
    assert all(unit.templates[0].wave.any() for unit in result.units.values())


def test_blocks_leave_no_seam(needle, monkeypatch):
    recording, whole = needle
    monkeypatch.setattr(ademg.spikes, "BLOCK_SAMPLES", 997)
    assert ademg.decompose(recording).firings.time_s == pytest.approx(whole.firings.time_s)


def test_a_dead_channel_changes_nothing(needle):
    recording, alone = needle
    dead = Channel.from_array("dead", "emg", "mV", 10_000, np.full(recording.samples, 0.3))
    both = ademg.decompose(Recording("x", (dead, *recording.channels)))
    assert both.firings.time_s == pytest.approx(alone.firings.time_s)


def test_a_flat_start_is_not_taken_for_the_baseline(needle):
    recording, whole = needle
    values = np.concatenate([np.zeros(4000), recording.read_emg()[0]])
    late = ademg.decompose(Recording("x", (Channel.from_array("e", "emg", "mV", 10_000, values),)))
    assert len(late.firings) == pytest.approx(len(whole.firings), rel=0.02)


@pytest.mark.parametrize(
    "values", [np.random.default_rng(0).normal(size=50_000), np.zeros(9000), np.ones(3)]
)
def test_noise_or_a_short_record_gives_no_unit_and_a_remark(values):
    result = ademg.decompose(Recording("x", (Channel.from_array("e", "emg", "mV", 1e4, values),)))
    assert not result.units
    assert "No spike recurs" in result.remark


def test_a_setting_out_of_range_is_refused_with_its_limits():
    with pytest.raises(MuaptError, match=r"filter_order=3.*from 1 to 2"):
        ademg.AdemgSettings(filter_order=3)


def test_differentiating_separates_units_that_a_slow_background_hides(needle):
    recording, result = needle
    hum = 0.3 * np.sin(np.arange(recording.samples) * 2 * np.pi * 50 / 10_000)
    channel = Channel.from_array("e", "emg", "mV", 10_000, recording.read_emg()[0] + hum)
    raw, sharp = (separation_matrix(Recording("x", (channel,)), result, order) for order in (0, 2))
    pairs = np.triu_indices(len(result.units), 1)
    assert sharp.units == tuple(result.units)
    assert np.median(raw.matrix[pairs]) < 5 < np.median(sharp.matrix[pairs])
    assert separation_matrix(recording, Decomposition()).matrix.shape == (0, 0)
