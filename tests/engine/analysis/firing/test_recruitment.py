"""Recruitment against the simulator's thresholds, ΔF against geometry and openhdemg."""

from dataclasses import replace

import numpy as np
import pytest
from ramp_trains import GAIN_HZ, ramp_trains

from muapt.engine.analysis.firing.sustained import sustained_runs
from muapt.engine.analysis.muap.firing_measures import measure_forces
from muapt.engine.analysis.muap.triggered_average import triggered_average
from muapt.engine.exports.reports.recruitment import recruitment_result
from muapt.engine.exports.reports.studied import Studied
from muapt.engine.model import Channel, Recording
from muapt.engine.simulation import Scenario, simulate

TRIANGLE_AND_TRAPEZOID = (0, 0), (1, 0), (7, 40), (13, 0), (15, 0), (18, 30), (23, 30), (26, 0)
THRESHOLDS = 0, 7, 14, 21  # evenly towards 70% of the greatest force


def facts_of(trains, recording=None):
    studied = Studied(
        "r",
        trains,
        dict.fromkeys(trains, ""),
        dict.fromkeys(trains, 1.0),
        recording and recording.duration_s,
    )
    return recruitment_result(studied, recording).facts


def column(facts, key, contraction=1):
    rows = sorted(facts["units"], key=lambda row: row["unit"])
    return [row[key] for row in rows if row["contraction"] == contraction]


@pytest.fixture(scope="module")
def twice():
    quiet = Scenario(rate_hz=2000, channels=1, units=4, background_units=0, interval_cv=0.05)
    return simulate(replace(quiet, duration_s=27, force=TRIANGLE_AND_TRAPEZOID))


def test_each_contraction_gives_the_simulators_thresholds_and_rates(twice):
    facts = facts_of(twice.trains, twice.recording)
    triangle, trapezoid = facts["contractions"]
    assert (triangle["peak_s"], triangle["plateau_s"]) == (pytest.approx(7, abs=0.05), None)
    assert trapezoid["plateau_s"] == pytest.approx((18, 23), abs=0.15)
    for number in 1, 2:
        for end in "recruitment", "derecruitment":  # a firing comes within an interval of it
            assert column(facts, f"{end}_force", number) == pytest.approx(
                np.add(THRESHOLDS, 0.6), abs=0.7
            )
            assert column(facts, f"{end}_rate_hz", number) == pytest.approx([8.7] * 4, abs=0.8)
    above = np.subtract(30, THRESHOLDS)
    assert column(facts, "plateau_rate_hz", 2) == pytest.approx(8 + 0.35 * above, rel=0.02)
    assert column(facts, "rate_at_peak_hz") == pytest.approx(8 + 0.35 * (above + 10), rel=0.08)


def test_stray_discharges_move_no_threshold(twice):
    train_s = twice.trains[4]
    strays_s = [1.5, 1.6, train_s[0] - 0.35, 14.0, train_s[-1] + 0.35]
    strayed = twice.trains | {4: np.sort(np.r_[train_s, strays_s])}
    assert (
        facts_of(strayed, twice.recording)["units"]
        == facts_of(twice.trains, twice.recording)["units"]
    )
    assert measure_forces(twice.recording, strayed[4]) == measure_forces(twice.recording, train_s)


def test_a_doublet_or_a_missed_firing_at_the_start_is_still_the_start():
    for start_s in [1.0, 1.008, 1.15], [1.0, 1.2]:
        (run,) = sustained_runs(np.r_[start_s, np.arange(1.3, 3, 0.1)])
        assert run[0] == 1


def test_a_noisy_force_that_is_wired_backward_has_the_same_peak_and_plateau(twice):
    emg, force = twice.recording.channels
    volts = 1 - force.read() / 20 + np.random.default_rng(0).normal(0, 0.03, force.samples)
    turned = Recording("r", (emg, Channel.from_array("f", "force", "V", force.rate_hz, volts)))
    triangle, trapezoid = facts_of(twice.trains, turned)["contractions"]
    assert (triangle["peak_s"], triangle["plateau_s"]) == (pytest.approx(7, abs=0.1), None)
    assert trapezoid["plateau_s"] == pytest.approx((18, 23), abs=0.2)


def test_a_steady_record_is_one_plateau_with_no_recruitment(simulation):
    facts = facts_of(simulation.trains, simulation.recording)
    (held,) = facts["contractions"]
    assert np.ptp(held["plateau_s"]) == pytest.approx(4, abs=0.1)
    for key in "recruitment_force", "derecruitment_s", "delta_f_hz":
        assert column(facts, key) == [None] * 3


def test_a_unit_that_fires_on_through_a_rest_joins_no_contractions(twice):
    facts = facts_of(twice.trains | {5: np.arange(2, 25, 0.15)}, twice.recording)
    assert [column(facts, "recruitment_s", number)[4] for number in (1, 2)] == [2, None]
    assert column(facts, "derecruitment_s")[4] is None


def test_delta_f_is_the_fall_of_the_drive_in_the_control_units_hertz():
    trains = ramp_trains(cv=0)
    found = column(facts_of(trains), "delta_f_hz")
    assert found[:2] == [None, None]  # the first has no control, and the second follows in 0.5 s
    fall = [(train_s[1] + train_s[-1] - 22) / 10 for train_s in trains.values()]  # of the drive
    # The regression may stray towards the mean by its tube, 6 Hz / 11, at each of the two times.
    lost_hz = GAIN_HZ * np.array(fall[2:]) - found[2:]
    assert lost_hz == pytest.approx([6 / 11] * 3, abs=6 / 11)


def test_delta_f_is_what_openhdemg_0_1_2_computes_from_these_firings():
    found = column(facts_of(ramp_trains()), "delta_f_hz")
    assert found[2:] == pytest.approx([1.5632, 1.8593, 2.6862], abs=0.005)


def test_a_control_unit_that_does_not_follow_the_drive_is_excluded():
    ramp = ramp_trains()
    trains = {1: np.arange(1, 21, 0.1), 2: ramp[4], 3: ramp[5][ramp[5] < 11]}
    reasons = {
        (p.control, p.test): p.excluded for p in facts_of(trains)["contractions"][0]["pairs"]
    }
    assert "correlation" in reasons[1, 2]
    assert reasons[2, 3] is None


def test_the_average_of_a_ramp_force_is_the_units_twitch():
    random, at_s = np.random.default_rng(0), np.arange(200_000) / 2000
    train_s = np.rint(2000 * (0.2 + random.exponential(0.5, 130)).cumsum()) / 2000
    lag = np.arange(0, 0.5, 0.0005) / 0.04
    twitches = np.convolve(np.isin(at_s, train_s), 0.02 * lag * np.exp(1 - lag))[: at_s.size]
    values = at_s / 2 + twitches + random.normal(0, 0.005, at_s.size)
    force = Channel.from_array("f", "force", "N", 2000, values)
    found = triggered_average(force, train_s)
    assert (found.amplitude, found.peak_ms) == pytest.approx((0.02, 40), rel=0.15)
    assert found.clear
    assert not triggered_average(force, random.uniform(1, 90, 130)).clear
    assert triggered_average(force, train_s[:5]) is None


def test_the_average_of_another_electrode_is_the_units_potential_there(simulation):
    wave = simulation.waves[1][1]
    found = triggered_average(simulation.recording.channels[1], simulation.trains[1], (5, 5))
    assert np.corrcoef(found.values, wave[wave.size // 2 - 50 :][:101])[0, 1] > 0.9
