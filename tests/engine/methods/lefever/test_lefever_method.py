"""LeFever and De Luca's method: its filter, its superposition, its rules, and the whole."""

from dataclasses import replace

import numpy as np
import pytest
from known_trains import RATE_HZ, assert_finds, distances_s, drawn, potential, regular

from muapt.engine.conditioning.filters import band_kernel
from muapt.engine.matching.guided.alignment import Aligner
from muapt.engine.matching.guided.detection import ScanSignal
from muapt.engine.matching.guided.pairs import pair_errors
from muapt.engine.methods import decompose
from muapt.engine.methods.lefever import LefeverSettings, rules
from muapt.engine.model import Firings

FAST, SLOW = potential(2600, width_s=0.0003), potential(1400, 1.5, peak_mv=0.7)


def gain_db(settings, rate_hz, hz):
    taps = band_kernel(settings.band(rate_hz), rate_hz)
    assert np.allclose(taps, taps[::-1], atol=1e-7)  # zero phase
    return 20 * np.log10(abs(taps @ np.exp(2j * np.pi * hz / rate_hz * np.arange(taps.size))))


@pytest.mark.parametrize(("rate_hz", "hz"), [(50e3, 2000), (50e3, 7000), (10e3, 2000), (4e3, 800)])
def test_the_filter_is_3_db_down_at_its_corners(rate_hz, hz):
    assert gain_db(LefeverSettings(), rate_hz, hz) == pytest.approx(-3, abs=0.4)


def test_the_filter_falls_by_48_db_in_an_octave_above_its_band():
    fall_db = gain_db(LefeverSettings(), 50e3, 11_000) - gain_db(LefeverSettings(), 50e3, 22_000)
    assert fall_db == pytest.approx(48, abs=2)


def test_a_pairs_error_equals_that_of_trying_every_template_at_every_place():
    random = np.random.default_rng(1)
    waves, waveform = random.normal(size=(3, 2, 11)), random.normal(size=(2, 81))
    cores, centres = [slice(2, 9), slice(4, 7), slice(0, 11)], [40, 42, 39]
    expected = []
    for i, centre in enumerate(centres):
        left = waveform.copy()
        left[:, centre - 5 : centre + 6] -= waves[i]
        own, errors = np.arange(centre - 5, centre + 6)[cores[i]], []
        for j in {0, 1, 2} - {i}:
            short = waves[j][:, cores[j]]
            for start in range(own[0] - short.shape[1] + 1, own[-1] + 1):
                both, other = left.copy(), np.arange(start, start + short.shape[1])
                both[:, other] -= short
                errors.append(np.square(both[:, np.union1d(own, other)]).sum())
        expected.append(min(errors) / np.square(waves[i][:, cores[i]]).sum())
    found = pair_errors(waveform.astype("f"), list(waves.astype("f")), cores, centres, 1)
    assert found == pytest.approx(expected, rel=1e-4)


def test_templates_of_different_lengths_align_together_as_each_does_alone():
    random = np.random.default_rng(2)
    waves, cores = list(random.normal(size=(2, 2, 21)).astype("f")), [slice(8, 12), slice(1, 20)]
    aligner = Aligner(random.normal(size=(2, 101)).astype("f"), 10_000)
    for (centre, match), *one in zip(
        aligner.align_each(waves, cores, 50), waves, cores, strict=True
    ):
        alone, same = aligner.align(*one, 50)
        assert (centre, match.error) == pytest.approx((alone, same.error), abs=1e-3)


def test_a_held_stretch_of_signal_does_not_depend_on_what_was_read_before():
    recording, band = drawn(1), LefeverSettings().band(RATE_HZ)
    used = ScanSignal(recording)
    used.filtered(band, 900, 1100)
    assert (
        used.filtered(band, 1050, 1300) == ScanSignal(recording).filtered(band, 1050, 1300)
    ).all()


def test_two_trains_are_found_in_a_record_longer_than_the_scan_looks_back():
    trains = regular(1, 11, 0, 7), regular(2, 8, 1, 7)
    found = decompose(drawn(7, *zip((FAST, SLOW), trains, strict=True)), "lefever")
    assert_finds(found, trains)
    assert (found.method, list(found.units), len(found.marks)) == ("lefever", [1, 2], 0)


def test_superposed_firings_are_found_by_the_search_for_pairs_and_not_without_it():
    one = np.arange(0.05, 3, 0.1)
    other = one + np.where(np.arange(one.size) == 20, 0.0008, 0.03)
    recording = drawn(3, (potential(2600, peak_mv=0.7), one), (SLOW, other))
    for limit, count in ((0.15, 2), (0, 0)):
        found = decompose(recording, "lefever", settings={"max_pair_error": limit})
        assert len(found.firings.between(one[20] - 0.002, one[20] + 0.002)) == count


@pytest.mark.parametrize("duration_s", [0.002, 2])
def test_noise_gives_no_unit_and_a_remark(duration_s):
    found = decompose(drawn(duration_s), "lefever")
    assert not found.units
    assert "No waveform" in found.remark


def test_a_firing_that_breaks_the_rhythm_is_dropped_and_its_neighbours_stay():
    train_s = regular(3, 10, 0, 3)
    kept = rules.in_rhythm(Firings.of([*train_s, train_s[12] + 0.03], 1))
    assert kept.time_s.tolist() == train_s.tolist()


def test_two_units_with_one_shape_and_one_rhythm_are_twins_at_their_lag():
    train_s = regular(4, 10, 0, 3)
    recording = drawn(3, (SLOW, train_s))
    found = decompose(recording, "lefever")
    assert distances_s(found.train(1), train_s).max() < 0.001
    template = found.units[1].templates[0]
    later = replace(template, wave=np.roll(template.wave, 3, axis=1))
    split = found.with_unit(replace(found.units[1], id=2, templates=(later,)))
    times_s = found.train(1)
    taking_turns = replace(split, firings=Firings.of(times_s, 1 + np.arange(times_s.size) % 2))
    twins = rules.find_duplicate_units(ScanSignal(recording), taking_turns)
    assert twins == pytest.approx((1, 2, 3 / RATE_HZ), abs=1e-5)
    together = replace(split, firings=found.firings.plus(Firings.of(times_s + 0.01, 2)))
    assert rules.find_duplicate_units(ScanSignal(recording), together) is None
