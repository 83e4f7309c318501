import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.site_records import SITES
from muapt.engine.model import Channel, MuaptError, Recording
from muapt.engine.model.target import parse_target
from muapt.engine.simulation import write_wfdb
from muapt.engine.site.excerpt import active_start_s
from muapt.engine.site.hum import measure_hum
from muapt.engine.site.measures import measure
from muapt.engine.site.sweeps import triggered_sweeps
from muapt.engine.site.unit_checks import rise_time_s, variation_and_drift
from muapt.engine.site.verdict import judge

RATE_HZ = 10_000


def noise(seconds, sd=0.01):
    return np.random.default_rng(0).normal(0, sd, round(seconds * RATE_HZ))


def of(values):
    return Recording("site", (Channel.from_array("EMG", "emg", "mV", RATE_HZ, values),))


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_is_the_rms_of_its_harmonics(mains_hz):
    phase = 2 * np.pi * (mains_hz + 0.13) * np.arange(4 * RATE_HZ) / RATE_HZ
    hum = measure_hum((noise(4) + 0.04 * np.sin(phase) + 0.03 * np.sin(7 * phase))[None], RATE_HZ)
    assert hum.mains_hz == mains_hz
    assert hum.rms_mv == pytest.approx(0.05 / np.sqrt(2), rel=0.02)


def test_noise_alone_has_no_hum():
    assert measure_hum(noise(4)[None], RATE_HZ) is None


def test_a_gaussians_derivative_rises_in_two_deviations():
    lag = np.arange(-400, 401) / 20
    assert rise_time_s(lag * np.exp(-(lag**2) / 2), 100_000) == pytest.approx(0.0004)


def test_drift_is_told_from_variation_and_both_from_noise():
    random, shape = np.random.default_rng(0), 30 * np.hanning(21)
    plain = shape + random.normal(size=(400, 21))
    assert max(variation_and_drift(plain)) < 0.02
    grown = plain + np.linspace(-0.3, 0.3, 400)[:, None] * shape
    assert variation_and_drift(grown) == pytest.approx((0, 0.3), abs=0.02)
    variation, drift = variation_and_drift(plain + random.normal(0, 0.2 * shape.std(), (400, 21)))
    assert variation == pytest.approx(0.2 * shape.std() / np.sqrt(np.mean(shape**2)), rel=0.1)
    assert drift < 0.02


def test_the_active_part_is_found_without_reading_a_long_record():
    active, read = np.tile(SITES["easy"].record(4)[0].read_emg()[0], 8), []

    def source(start, stop):
        read.append(stop - start)
        inside = start - 2000 * RATE_HZ
        if 0 <= inside < active.size - (stop - start):
            return active[inside : inside + stop - start]
        return noise((stop - start) / RATE_HZ)

    hour = Recording("hour", (Channel("EMG", "emg", "mV", RATE_HZ, 3600 * RATE_HZ, source),))
    assert 2000 <= active_start_s(hour) <= 2060
    assert sum(read) < 200 * RATE_HZ


@pytest.mark.parametrize(
    ("site", "grade", "topic"),
    [
        ("much noise", "poor", "noise"),
        ("much drift", "poor", "drift"),
        ("much clipping", "fair", "clipping"),
        ("some hum", "good", "hum"),
    ],
)
def test_a_spoiled_site_is_told_what_spoils_it(site, grade, topic):
    verdict = judge(measure(SITES[site].record(1)[0]))
    assert verdict.grade == grade
    assert topic in [reason.topic for reason in verdict.reasons]


def test_the_command_passes_a_clear_site_and_writes_nothing(muapt, record_path, sessions_folder):
    before = set(record_path.parent.iterdir())
    facts = json.loads(muapt("check", record_path, "--json").out)
    assert (facts["verdict"], facts["unit_count"], facts["hum"]) == ("good", 3, None)
    assert "small is good" in muapt("check", record_path).out
    assert set(record_path.parent.iterdir()) == before
    assert not list(sessions_folder.iterdir())


@pytest.mark.parametrize(
    ("values", "topic"),
    [(noise(3), "no_units"), (np.full(30_000, 0.5), "silent"), (np.full(30_000, np.nan), "silent")],
)
def test_a_record_without_units_is_poor_and_says_why(muapt, tmp_path, values, topic):
    write_wfdb(of(values), tmp_path / "none.hea")
    facts = json.loads(muapt("check", tmp_path / "none.hea", "--json").out)
    assert (facts["verdict"], [each["topic"] for each in facts["reasons"]]) == ("poor", [topic])
    assert "nan" not in muapt("check", tmp_path / "none.hea").out


def test_a_dead_channel_does_not_spoil_a_live_one(simulation):
    live = simulation.recording.emg_channels[0]
    dead = Channel.from_array("spare", "emg", "mV", live.rate_hz, np.zeros(live.samples))
    verdict = judge(measure(replace(simulation.recording, channels=(live, dead))))
    assert verdict.grade == "good"
    assert "spare is flat throughout." in [reason.finding for reason in verdict.reasons]


def test_too_little_signal_is_refused():
    with pytest.raises(MuaptError, match="too short"):
        measure(of(noise(1)))
    with pytest.raises(MuaptError, match="between 0 and 3 s"):
        measure(of(noise(5)), 4.5)


def test_sweeps_last_20_ms_and_are_aligned_on_the_spike():
    values = noise(1)
    values[500::1000] -= 1
    values[501::1000] -= 0.5
    sweeps = triggered_sweeps(of(values))
    assert sweeps.triggered
    assert sweeps.waves_mv.shape == (6, 1, 200)
    assert not sweeps.lag_s[sweeps.waves_mv[:, 0].argmin(axis=1)].any()
    assert not triggered_sweeps(of(noise(1))).triggered


def test_targets_follow_their_corners():
    assert parse_target("20").at([0, 99]).tolist() == [20, 20]
    assert parse_target("ramp:30,10").at([0, 5, 99]).tolist() == [0, 15, 30]
    assert parse_target("trapezoid:30,2,6,4").at([1, 8, 10, 13]).tolist() == [15, 30, 15, 0]


@pytest.mark.parametrize("text", ["", "ramp:30", "ramp:30,0", "sine:1", "nan", "trapezoid:1,2"])
def test_a_bad_target_is_refused(text):
    with pytest.raises(MuaptError, match="--target cannot use"):
        parse_target(text)
