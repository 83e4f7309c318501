"""Each mishap, against the same scenario without it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from muapt.engine import MuaptError, read_recording
from muapt.engine.simulation import Scenario, simulate, simulate_pair, write_wfdb
from muapt.engine.simulation.mishaps import ARTEFACTS, MISHAPS

RATE_HZ = 10_000
QUIET = Scenario(
    duration_s=4, rate_hz=RATE_HZ, channels=1, units=3, background_units=0, noise_mv=0, jitter_s=0
)
RAMP = ((0, 0), (4, 40))


@cache
def made(*mishaps, **changes):
    return simulate(replace(QUIET, mishaps=mishaps, **changes))


def emg(simulation):
    return simulation.recording.read_emg()[0]


def added(mishap):
    return emg(made(mishap)) - emg(made())


def change_of_shape(mishap, unit, start_s, stop_s, **changes):
    """Return ‖with − without‖ / ‖without‖, of the unit's median potential between two times."""
    train_s = made(**changes).trains[unit]
    places = (train_s[(train_s > start_s) & (train_s < stop_s)] * RATE_HZ).astype(int)
    plain, changed = (
        np.median(emg(each)[places[:, None] + np.arange(-25, 25)], axis=0)
        for each in (made(**changes), made(mishap, **changes))
    )
    return np.linalg.norm(changed - plain) / np.linalg.norm(plain)


@pytest.mark.parametrize("mishap", sorted(set(MISHAPS) - {"moved", "tremor", "rest"}))
def test_a_mishap_of_the_equipment_leaves_the_trains(mishap):
    assert made(mishap, force=RAMP).firings == made(force=RAMP).firings
    assert np.abs(emg(made(mishap, force=RAMP)) - emg(made(force=RAMP))).max() > 0.05


def test_the_gain_halves_at_the_stated_time():
    (step,) = np.rint(made("gain").changes_s * RATE_HZ).astype(int)
    assert emg(made("gain")) == pytest.approx(np.r_[emg(made())[:step], emg(made())[step:] / 2])


def test_a_slip_changes_each_unit_in_its_own_way():
    (slip_s,) = made("slip").changes_s
    assert not added("slip")[: round((slip_s - 0.012) * RATE_HZ)].any()
    changes = [change_of_shape("slip", unit, slip_s + 0.1, 3.9) for unit in (1, 2, 3)]
    assert min(changes) > 0.1
    assert max(changes) > 1.5 * min(changes)


def test_each_jolt_changes_the_shapes_again():
    edges_s = [0.01, *made("jolts").changes_s, 3.99]
    changes = [change_of_shape("jolts", 1, *edges_s[at : at + 2]) for at in range(4)]
    assert changes[0] == pytest.approx(0, abs=1e-6)
    assert np.abs(np.diff(changes)).min() > 0.01


def test_another_site_has_other_units():
    moved = made("moved")
    (moved_s,) = moved.changes_s
    assert list(moved.trains) == [1, 2, 3, 4, 5, 6]
    for unit in 1, 2, 3:
        whole_s = made().trains[unit]
        assert moved.trains[unit].tolist() == whole_s[whole_s < moved_s].tolist()
        assert moved_s <= moved.trains[unit + 3].min() < moved_s + 0.2
        assert np.abs(moved.waves[unit] - moved.waves[unit + 3]).max() > 0.1


def test_a_gripped_shape_follows_the_force_up_and_down_again():
    force = ((0, 0), (2, 40), (4, 0))
    rising, top, falling = (
        change_of_shape("grip", 1, *span_s, force=force)
        for span_s in ((0.1, 0.6), (1.7, 2.3), (3.4, 3.9))
    )
    assert top > 2 * max(rising, falling)


@pytest.mark.parametrize("mishap", ["clipped", "wrapped"])
def test_an_overdriven_converter_is_written_with_its_16_bit_ends(mishap, tmp_path):
    write_wfdb(made(mishap).recording, tmp_path / "a.hea")
    steps = np.fromfile(tmp_path / "a.dat", "<i2")[::2]
    true = np.rint(emg(made()).astype(float) * 65_500).astype(int)
    wanted = true.clip(-32767, 32767) if mishap == "clipped" else true.astype(np.int16)
    assert np.abs(steps.astype(int) - wanted).max() <= 1
    assert read_recording(tmp_path / "a.hea").read_emg()[0] == pytest.approx(emg(made(mishap)))
    assert (
        np.abs(true[np.rint(made(mishap).mishaps_s[mishap] * RATE_HZ).astype(int)]) > 32766
    ).all()


@pytest.mark.parametrize("mishap", ARTEFACTS)
def test_every_listed_artefact_is_a_sharp_edge_at_its_time(mishap):
    slope = np.abs(np.diff(added(mishap)))
    places = (made(mishap).artefacts_s * RATE_HZ).astype(int)
    assert places.size >= 3
    assert slope.take(places[:, None] + np.arange(-1, 3), mode="clip").max(axis=1).min() > 0.15


def test_a_stimulus_is_followed_by_an_m_wave_and_then_by_silence():
    place = int(made("stimuli").artefacts_s[0] * RATE_HZ)
    sweep = np.abs(added("stimuli")[place - 100 : place + 2000])
    assert sweep[150:220].max() == pytest.approx(2, rel=0.3)
    assert max(sweep[:70].max(), sweep[600:].max()) < 0.02


def test_the_radio_and_the_dimmer_have_their_standard_rates():
    assert 1 / np.median(np.diff(made("radio").artefacts_s)) == pytest.approx(216.7, abs=0.1)
    assert 1 / np.diff(made("hum").artefacts_s) == pytest.approx(100, abs=0.2)
    assert np.abs(np.fft.rfft(added("hum"))).argmax() / 4 == pytest.approx(50, abs=0.25)


def test_in_a_tremor_all_units_fire_at_one_phase():
    frequency_hz = np.arange(4, 7, 0.01)
    phases = np.array(
        [
            np.exp(2j * np.pi * np.outer(frequency_hz, train_s)).mean(axis=1)
            for train_s in made("tremor").trains.values()
        ]
    )
    at_tremor = phases[:, np.abs(phases.sum(axis=0)).argmax()]
    assert np.abs(at_tremor.mean()) == pytest.approx(0.698, abs=0.12)  # I1(2) / I0(2)


def test_at_rest_units_fire_seldom_and_at_random():
    rest = made("rest", duration_s=100, rate_hz=2000)
    assert not rest.recording.force.read().any()
    for train_s in rest.trains.values():
        assert 25 < train_s.size < 180
        assert np.diff(train_s).std() / np.diff(train_s).mean() == pytest.approx(0.95, abs=0.3)


def test_mishaps_combine_without_disturbing_each_other():
    both = emg(made("radio", "slip"))
    assert both == pytest.approx(emg(made("slip")) + added("radio"), abs=1e-5)


@pytest.mark.parametrize(
    ("mishaps", "words"),
    [(("sneeze",), "Choose from"), (("grip",), "force"), (("clipped", "wrapped"), "exclude")],
)
def test_an_impossible_mishap_is_refused(mishaps, words):
    with pytest.raises(MuaptError, match=words):
        made(*mishaps)
    with pytest.raises(MuaptError, match="one electrode"):
        simulate_pair(replace(QUIET, mishaps=mishaps))
