"""The automatic method on small records whose firings are known."""

import numpy as np
import pytest
from known_trains import (
    RATE_HZ,
    agreement,
    assert_finds,
    distances_s,
    drawn,
    potential,
    recording_of,
    regular,
    unit_of,
)

from muapt.engine.methods import decompose
from muapt.engine.model import cores
from muapt.engine.simulation import Scenario, simulate

SHAPES = [
    potential(900, 0.0, 0.6),
    potential(1500, 1.5, 0.4),
    potential(2200, 3.0, 0.3),
    potential(1200, 4.5, 0.8, 0.0007),
    potential(1900, 0.8, 0.5, 0.0008),
]


def drawn_trains(duration_s, *trains):
    return drawn(duration_s, *zip(SHAPES, trains, strict=False))


@pytest.mark.parametrize(
    ("rate_hz", "channels", "units"),
    [(4000, 1, 3), (4000, 3, 5), (20_000, 1, 5), (20_000, 3, 8), (50_000, 1, 4), (50_000, 3, 5)],
)
def test_simulated_units_are_found_at_any_rate(rate_hz, channels, units):
    made = simulate(Scenario(2, 6, rate_hz, channels, units, background_units=8))
    assert_finds(decompose(made.recording), made.trains.values())


def test_every_run_gives_the_same_result_on_any_number_of_cores(simulation, monkeypatch):
    first = decompose(simulation.recording)
    assert first.units
    for workers in (1, 3):
        monkeypatch.setattr(cores, "cores", lambda workers=workers: workers)
        assert decompose(simulation.recording) == first


@pytest.mark.parametrize("smoothing", [1, 8, 60])
@pytest.mark.parametrize("channels", [1, 3])
def test_white_or_coloured_noise_gives_no_unit_and_says_why(smoothing, channels):
    noise = np.random.default_rng(smoothing).normal(0, 0.02, (channels, 5 * RATE_HZ))
    kernel = np.exp(-np.arange(5 * smoothing - 4) / smoothing)
    found = decompose(recording_of(*(np.convolve(row, kernel, "same") for row in noise)))
    assert not found.units and not len(found.firings)
    assert found.remark.startswith("No unit: ") and "noise" in found.remark


@pytest.mark.parametrize("value", [0.0, 3.0, np.nan])
def test_a_flat_record_gives_no_unit(value):
    found = decompose(recording_of(np.full(2 * RATE_HZ, value)))
    assert not found.units and found.remark.startswith("No unit: ")


@pytest.mark.parametrize("samples", [1, 50, 2999, 3000])
def test_a_record_too_short_for_a_train_gives_no_unit(simulation, samples):
    found = decompose(recording_of(*simulation.recording.read_emg(0, samples)))
    assert not found.units and found.remark.startswith("No unit: ")


def test_a_gap_of_missing_samples_costs_only_its_own_firings(simulation):
    values = simulation.recording.read_emg()
    values[:, 15_000:22_000] = np.nan
    found = decompose(recording_of(*values))
    assert not len(found.firings.between(1.505, 2.195))
    assert_finds(found, (t[(t < 1.5) | (t > 2.2)] for t in simulation.trains.values()), 0.9)


@pytest.mark.parametrize("gain", [1, -2, 0, np.nan])
def test_a_channel_that_is_a_copy_or_dead_does_no_harm(simulation, gain):
    values = simulation.recording.read_emg()
    assert_finds(decompose(recording_of(*values, gain * values[0])), simulation.trains.values())


def test_a_channel_of_loud_noise_does_no_harm(simulation):
    values = simulation.recording.read_emg()
    loud = np.random.default_rng(0).normal(0, 2, values.shape[1])
    assert_finds(decompose(recording_of(*values, loud)), simulation.trains.values())


def test_an_array_may_hold_more_units_than_one_channel_could():
    random, channels = np.random.default_rng(0), 56
    values = np.zeros((channels + 2, 3 * RATE_HZ))
    trains = [regular(unit, random.uniform(9, 14), 0, 3) for unit in range(channels)]
    for unit, train in enumerate(trains):
        for offset, gain in enumerate((0.5, 1, 0.4)):
            shape = potential(random.uniform(900, 2200), random.uniform(0, 6), 0.4 * gain)
            values[unit + offset] += drawn(3, (shape, train), seed=3 * unit + offset).read_emg()[0]
    assert_finds(decompose(recording_of(*values)), trains)


def test_a_unit_that_is_faint_on_each_channel_of_an_array_is_found_on_all():
    train, shapes = regular(1, 12, 0, 4), [potential(1200, phase, 0.03) for phase in range(24)]
    values = [drawn(4, (shape, train), seed=i).read_emg()[0] for i, shape in enumerate(shapes)]
    assert_finds(decompose(recording_of(*values)), [train])


def test_a_unit_that_starts_as_another_stops_does_not_take_its_number():
    trains = regular(1, 12, 0, 22), regular(2, 8, 0, 11.5), regular(3, 16, 10.5, 22)
    shapes = SHAPES[0], potential(1500, 0, 0.15), potential(1700, 0.6, 0.3)
    assert_finds(decompose(drawn(22, *zip(shapes, trains, strict=True))), trains)


def test_a_unit_recruited_late_is_found_from_its_first_firing():
    trains = regular(1, 12, 0, 22), regular(2, 10, 0, 22), regular(3, 9, 18.5, 22)
    assert_finds(decompose(drawn_trains(22, *trains)), trains)


@pytest.mark.parametrize("pause_s", [1.5, 14])
def test_a_unit_that_pauses_is_the_same_unit_afterwards(pause_s):
    end_s = 8 + pause_s
    paused = np.concatenate([regular(2, 10, 0, 4), regular(3, 10, 4 + pause_s, end_s)])
    trains = regular(1, 12, 0, end_s), paused
    assert_finds(decompose(drawn_trains(end_s, *trains)), trains)


def test_both_firings_of_a_doublet_are_found():
    single = regular(1, 10, 0, 8)
    seconds = single[5::9] + np.linspace(0.005, 0.012, single[5::9].size)
    trains = np.sort(np.concatenate([single, seconds])), regular(2, 12, 0, 8)
    found = decompose(drawn_trains(8, *trains))
    assert_finds(found, trains)
    assert distances_s(seconds, found.train(unit_of(found, trains[0]))).max() < 0.001


@pytest.mark.parametrize("delay_s", [0.003, 0.007, 0.015])
def test_a_satellite_potential_is_no_unit(delay_s):
    trains = regular(1, 10, 0, 8), regular(2, 12, 0, 8)
    late = trains[0] + np.random.default_rng(0).normal(delay_s, 3e-5, trains[0].size)
    satellite = potential(2200, 3.0, 0.15), late
    assert_finds(decompose(drawn(8, *zip(SHAPES, trains, strict=False), satellite)), trains)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_an_overlap_of_five_potentials_is_resolved(seed):
    meeting_s = 4 + np.random.default_rng(seed).uniform(-0.001, 0.001, 5)
    trains = []
    for index, at_s in enumerate(meeting_s):
        train = regular(10 * seed + index, 9 + index, 0, 8)
        train += at_s - train[np.abs(train - at_s).argmin()]
        trains.append(train[(train > 0.02) & (train < 7.98)])
    found = decompose(drawn_trains(8, *trains))
    assert_finds(found, trains)
    assert len(found.firings.between(3.99, 4.01)) == 5
    for train, at_s in zip(trains, meeting_s, strict=True):
        own = found.train(unit_of(found, train))
        assert distances_s(at_s, own) == pytest.approx(np.median(distances_s(train, own)), abs=1e-4)


@pytest.mark.parametrize("twin", [potential(1500, 0, 0.34), potential(1600, 0.1, 0.3)])
def test_two_units_that_look_alike_are_told_apart(twin):
    trains = regular(1, 10, 0, 10), regular(2, 12.5, 0, 10)
    found = decompose(drawn(10, (potential(1500, 0, 0.3), trains[0]), (twin, trains[1])))
    assert_finds(found, trains, 0.9)


def test_a_drifting_shape_stays_one_unit_and_its_template_follows():
    def drifting(t, at_s):
        return potential(1300 + 20 * at_s, at_s / 30, 0.3 + at_s / 100)(t, at_s)

    trains = regular(1, 10, 0, 30), regular(2, 12, 0, 30)
    found = decompose(drawn(30, (drifting, trains[0]), (SHAPES[0], trains[1])))
    assert_finds(found, trains)
    unit = found.units[unit_of(found, trains[0])]
    assert np.ptp(unit.template_at(29).wave) > 1.6 * np.ptp(unit.template_at(1).wave)


def test_spikes_from_the_mains_are_no_unit_but_a_stimulated_unit_is():
    stimulated, dimmer = np.arange(0.033, 5.95, 0.1), np.arange(0.031, 5.95, 2 / 60)
    voluntary = regular(1, 12, 0, 6)
    trains = voluntary, stimulated, dimmer + 0.0123
    assert_finds(decompose(drawn(6, *zip(SHAPES, trains, strict=False))), trains[:2])


def test_a_unit_whose_second_phase_sometimes_blocks_stays_one_unit():
    train = regular(1, 11, 0, 10)
    blocked = np.random.default_rng(0).random(train.size) < 0.2
    first, second = potential(900, 0.0, 0.5), potential(1800, 1.0, 0.6)
    found = decompose(drawn(10, (first, train), (second, train[~blocked] + 0.001)))
    assert len(found.units) == 1
    assert distances_s(train, found.train(1)).max() < 0.0015
    assert len(found.firings) == train.size


def test_slow_potentials_are_found_down_to_the_smallest():
    shapes = [potential(hz, hz, mv, 0.0015) for hz, mv in ((150, 0.04), (250, 0.2), (350, 0.1))]
    trains = [regular(seed, 8 + 2 * seed, 0, 8) for seed in range(3)]
    assert_finds(decompose(drawn(8, *zip(shapes, trains, strict=True))), trains, 0.9)


@pytest.mark.parametrize("seed", [1, 4])
def test_a_changing_unit_stays_whole_where_no_train_has_a_rhythm(seed):
    made = simulate(Scenario(seed, channels=2, units=4, intervals="weibull", slowing=0.15))
    found = decompose(made.recording)
    scores = [agreement(t, found.train(unit_of(found, t))) for t in made.trains.values()]
    assert min(scores) > 0.8, scores


@pytest.mark.parametrize("rate_hz", [50, 100, 250, 500])
def test_a_rate_too_low_for_shapes_still_gives_a_result(rate_hz):
    values = drawn_trains(1, regular(1, 20, 0, 1), regular(2, 25, 0, 1)).read_emg()[0]
    values[5000:] *= 0.4
    found = decompose(recording_of(values, rate_hz=rate_hz))
    assert found.units or found.remark.startswith("No unit: ")
