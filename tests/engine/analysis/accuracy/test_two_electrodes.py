"""One simulated muscle, seen from two electrodes that have their own clocks."""

import json
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.analysis.accuracy.clock_alignment import two_source_by_reference
from muapt.engine.analysis.accuracy.two_source import two_source
from muapt.engine.model import Channel, Firings, MuaptError, Recording
from muapt.engine.simulation import Scenario, simulate_pair, write_wfdb

OFFSET_S, DRIFT = -3.217, 150e-6


def firings(trains, offset_s=0.0, drift=0.0):
    times_s = np.concatenate(list(trains.values())) * (1 + drift) + offset_s
    units = np.repeat(list(trains), [train.size for train in trains.values()])
    return Firings.of(times_s, units).between(0, np.inf)


def unrelated(seed, cv=0.15):
    random = np.random.default_rng(seed)
    return firings({u: np.cumsum(random.normal(0.08, 0.08 * cv, 200)) for u in range(1, 7)})


def sampled(wave, rate_hz, offset_s=0.0, drift=0.0, duration_s=25):
    own_s = np.arange(duration_s * rate_hz) / rate_hz
    return Channel.from_array("sync", "other", "V", rate_hz, wave((own_s - offset_s) / (1 + drift)))


def noise(time_s):
    return np.interp(time_s, np.arange(9000) / 300, np.random.default_rng(0).normal(size=9000))


def burst(time_s):
    return noise(time_s) * (np.abs(time_s - 4) < 0.1)


@pytest.fixture(scope="module")
def trains():
    scenario = Scenario(duration_s=30, rate_hz=4000, channels=1, background_units=0)
    return [each.trains for each in simulate_pair(scenario, 4)]


def test_common_units_give_the_clock_and_show_planted_errors(trains):
    a, b = firings(trains[0]), firings(trains[1], OFFSET_S, DRIFT)
    found = two_source(a, b[np.arange(len(b)) % 10 != 5])
    shared = sorted(trains[0].keys() & trains[1].keys())
    assert [(p.unit_a, p.unit_b) for p in found.comparison.pairs] == [(u, u) for u in shared]
    assert found.clock.offset_s == pytest.approx(OFFSET_S, abs=0.005)
    assert found.clock.drift == pytest.approx(DRIFT, abs=2e-6)
    assert found.agreement == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("cv", [0.2, 0.05, 0.01])
def test_unrelated_trains_have_no_common_unit_however_regular(cv):
    assert two_source(unrelated(1, cv), unrelated(2, cv)) is None


@pytest.mark.parametrize("wave", [noise, burst])
def test_a_reference_gives_the_clock_across_rates(trains, wave):
    a, b = firings(trains[0]), firings(trains[1], OFFSET_S, DRIFT)
    found = two_source_by_reference(
        a, b, sampled(wave, 10_000), sampled(wave, 4096, OFFSET_S, DRIFT)
    )
    assert found.clock.offset_s == pytest.approx(OFFSET_S, abs=2e-4)
    assert found.clock.drift == pytest.approx(DRIFT, abs=1e-5)
    assert (len(found.chances), found.agreement) == (4, 1)


@pytest.mark.parametrize("wave", [np.zeros_like, lambda time_s: np.sin(100 * time_s)])
def test_a_silent_or_periodic_reference_is_refused(wave):
    with pytest.raises(MuaptError, match="share no waveform"):
        two_source_by_reference(unrelated(1), unrelated(2), sampled(wave, 999), sampled(wave, 4096))


def test_the_command_says_when_no_unit_is_common(muapt, tmp_path):
    paths = tmp_path / "a.csv", tmp_path / "b.csv"
    for seed, path in enumerate(paths):
        made = unrelated(seed)
        rows = np.column_stack([made.time_s, made.unit])
        np.savetxt(path, rows, "%.6f,%d", header="time_s,unit", comments="")
    assert "No unit is common" in muapt("compare", *paths, "--two-electrodes").out
    assert "two_source" not in json.loads(muapt("compare", *paths, "--json").out)


def test_two_recordings_are_decomposed_aligned_and_compared(muapt, tmp_path):
    scenario = Scenario(duration_s=5, units=3, background_units=3)
    a = simulate_pair(scenario, 2)[0].recording
    b = simulate_pair(replace(scenario, rate_hz=16_000), 2)[1].recording
    paths = tmp_path / "a.hea", tmp_path / "b.hea"
    for path, recording, late_s in zip(paths, (a, b), (0, 0.75), strict=True):
        rate_hz = int(recording.rate_hz)
        channels = [
            Channel.from_array(c.name, "emg", "mV", rate_hz, c.read(int(late_s * rate_hz)))
            for c in recording.emg_channels
        ]
        write_wfdb(Recording(path.stem, (*channels, sampled(noise, rate_hz, -late_s))), path)
    for flags, within_s in (((), 0.005), (("--reference", "sync,4"), 1e-4)):
        found = json.loads(muapt("compare", *paths, "--json", *flags).out)["two_source"]
        assert found["offset_s"] == pytest.approx(-0.75, abs=within_s)
        assert found["common_units"] == 2
        assert found["agreement"] > 0.95
