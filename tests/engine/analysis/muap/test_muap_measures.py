"""Measures against hand calculations, and against the simulator's truth."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.muap_measures import errors, true_firings
from muapt.engine.analysis.muap.firing_measures import measure_forces, measure_rhythm
from muapt.engine.analysis.muap.measures import Absent
from muapt.engine.analysis.muap.report import measure_site, pool
from muapt.engine.analysis.muap.size_and_complexity import (
    measure_shape,
    upsampled,
    without_baseline,
)
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit
from muapt.engine.simulation import Scenario, simulate

MS = np.arange(-250, 251) / 10
# Three phases, with a notch of 50 µV in the second, and a satellite after 6 ms of baseline.
WAVE = np.interp(
    MS,
    [-4, -2, -1, 0, 0.5, 1, 2, 3, 5, 11, 12, 13],
    [0, -0.1, 0, 0.5, 0.3, 0.35, 0, -0.2, 0, 0, 0.05, 0],
)


def test_a_drawn_wave_has_the_measures_that_a_ruler_gives():
    assert measure_shape(WAVE, 10_000, 0).values == {
        "amplitude_uv": pytest.approx(700),
        "duration_ms": pytest.approx(4.9 + 3.8, abs=0.11),
        "phases": 3,
        "turns": 5,
        "rise_rate_v_per_s": pytest.approx(0.5),
    }


def test_noise_raises_the_thresholds():
    values = measure_shape(WAVE, 10_000, 0.04).values
    assert (values["phases"], values["turns"]) == (2, 2)
    assert "noise" in measure_shape(WAVE, 10_000, 0.2).values["amplitude_uv"].reason


def test_a_wave_that_outlasts_the_window_has_no_duration():
    assert isinstance(measure_shape(np.exp(-abs(MS) / 9), 10_000, 0).values["duration_ms"], Absent)


def test_a_sloping_baseline_is_taken_off():
    assert without_baseline(WAVE + 3 + MS / 50, 10_000) == pytest.approx(WAVE, abs=1e-9)


def test_refining_restores_a_peak_that_whole_samples_blurred():
    late_ms = np.linspace(-0.05, 0.05, 201)[:, None] + 0.025
    blurred = np.exp(-0.5 * ((MS - late_ms) / 0.12) ** 2).mean(axis=0)
    assert blurred.max() < 0.96
    assert upsampled(blurred, 10_000)[0].max() == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize("share", [1, 0.7, 0.4])
def test_the_rhythm_survives_missed_firings_and_a_pause(share):
    random = np.random.default_rng(1)
    train = np.cumsum(random.normal(0.08, 0.012, 500))
    train[250:] += 5
    kept = random.random(500) < share
    values, singles = measure_rhythm(train[kept]), np.diff(train)[kept[1:] & kept[:-1]]
    true_cv = 100 * singles[singles < 1].std(ddof=1) / singles[singles < 1].mean()
    assert values["firing_rate_hz"] == pytest.approx(12.5, rel=0.04)
    assert values["interval_cv_percent"] == pytest.approx(true_cv, abs=2)
    assert values["identified_percent"] == pytest.approx(100 * share, abs=5)


def test_random_times_have_no_rate():
    train = np.cumsum(np.random.default_rng(0).exponential(0.1, 100))
    assert "rhythm" in measure_rhythm(train)["firing_rate_hz"].reason


def test_force_is_read_only_where_a_train_is_seen_to_begin_or_end():
    emg = Channel.from_array("e", "emg", "mV", 1000, np.zeros(5000))
    force = Channel.from_array("f", "force", "N", 100, np.arange(500) / 10)
    values = measure_forces(Recording("r", (emg, force)), np.arange(1.5, 4.95, 0.1))
    assert values["recruitment_force"] == pytest.approx(15)
    assert "record ends" in values["derecruitment_force"].reason
    short = Recording("r", (emg, replace(force, samples=200)))
    assert "missing" in measure_forces(short, np.arange(1, 3, 0.1))["derecruitment_force"].reason


def test_measures_match_the_simulators_true_waveforms(simulation):
    found = errors(simulation, true_firings(simulation))
    limits = {"amplitude_uv": 5, "duration_ms": 25, "rise_rate_v_per_s": 8, "firing_rate_hz": 1}
    for key, limit in (limits | {"phases": 1, "turns": 1, "identified_percent": 3}).items():
        assert len(found[key]) == 3
        assert np.abs(found[key]).max() <= limit, key


def test_many_units_do_not_shrink_each_others_amplitudes():
    crowded = simulate(Scenario(duration_s=5, rate_hz=10_000, channels=1, units=12))
    assert abs(np.median(errors(crowded, true_firings(crowded))["amplitude_uv"])) < 3


def test_a_brief_leap_of_the_noise_does_not_lengthen_a_muap():
    leap = np.where(np.abs(MS - 6) < 0.15, 0.012, 0)  # 4 times the noise, 1 ms after the end
    duration_ms = measure_shape(WAVE + leap, 10_000, 0.003).values["duration_ms"]
    assert duration_ms == pytest.approx(4.9 + 3.8, abs=0.11)


@pytest.mark.parametrize("trouble", ["wander", "loud rest"])
def test_what_is_in_no_muap_is_not_its_noise(trouble):
    random, time_s = np.random.default_rng(0), np.arange(100_000) / 10_000
    emg, firings = random.normal(0, 0.02, time_s.size), Firings()
    for unit in (1, 2, 3):
        places = np.cumsum(random.integers(700, 1300, 64))
        emg[np.add.outer(places, np.arange(-250, 251))] += WAVE
        firings = firings.plus(Firings.of(places / 10_000, unit))
    emg += np.sin(time_s) if trouble == "wander" else random.normal(0, time_s > 7.5)
    units = {unit: Unit(unit, (Template(0, WAVE[None]),)) for unit in (1, 2, 3)}
    recording = Recording("r", (Channel.from_array("e", "emg", "mV", 10_000, emg),))
    for each in measure_site(recording, Decomposition(units=units, firings=firings)).units:
        assert each.values["noise_uv"] == pytest.approx(20 / np.sqrt(64), rel=0.3)
        assert each.values["duration_ms"] == pytest.approx(4.9 + 3.8, abs=0.3)


def test_pooling_counts_each_unit_once_and_never_mixes_force_units(simulation):
    site = measure_site(simulation.recording, true_firings(simulation))
    *emg, force = simulation.recording.channels
    other = replace(site, recording=Recording("n", (*emg, replace(force, unit="N"))))
    amplitudes = [unit.values["amplitude_uv"] for unit in site.units] * 2
    first, *_, last = pool([site, other])
    assert first.count == 6
    assert first.statistics["sd"] == pytest.approx(np.std(amplitudes, ddof=1))
    assert "different units" in last.statistics["mean"].reason
