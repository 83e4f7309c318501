"""Interpolation, the timing of trains, and the averaging of templates."""

import numpy as np
import pytest

from muapt.engine.conditioning.filters import read_filtered
from muapt.engine.matching.waveforms.interpolation import centred, cut, delayed, place
from muapt.engine.matching.waveforms.templates import average_templates
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit
from muapt.engine.trains.intervals import fit_rhythm

RATE_HZ = 10_000
BLANK = (Template(0.0, np.zeros((1, 1))),)


def pulse(x, pace=0.8):
    return (np.cos(pace * x) * np.exp(-((x / 4) ** 2) / 2)).astype(np.float32)


def train_s(seed, count=200, period_s=0.1):
    return np.cumsum(np.random.default_rng(seed).normal(1, 0.12, count) * period_s)


@pytest.mark.parametrize("share_of_nyquist", [0.1, 0.4, 0.7])
def test_a_sine_is_read_between_samples_within_a_percent(share_of_nyquist):
    pace, centres = np.pi * share_of_nyquist, np.linspace(40, 41, 9)
    signal = np.sin(pace * np.arange(100), dtype=np.float32)[None]
    true = np.sin(pace * np.add.outer(centres, np.arange(-5, 6)))
    np.testing.assert_allclose(cut(signal, centres, 5)[:, 0], true, atol=0.01)


def test_what_lies_outside_a_signal_reads_as_zero():
    waves = cut(np.ones((1, 9), np.float32), [0, 100], 2)[:, 0]
    np.testing.assert_allclose(waves, [[0, 0, 1, 1, 1], [0] * 5], atol=1e-6)


def test_waves_are_placed_between_samples_and_cropped_at_the_ends():
    signal, centres = np.zeros((1, 100), np.float32), [-50, 1.3, 40.5, 44.75, 98.2]
    place(signal, pulse(np.arange(-20, 21))[None], centres, -2)
    true = -2 * sum(pulse(np.arange(100) - centre) for centre in centres)
    np.testing.assert_allclose(signal[0], true, atol=0.01)


def test_a_wave_is_delayed_padded_and_cropped_about_its_middle():
    x = np.arange(-20, 21)
    np.testing.assert_allclose(delayed(pulse(x)[None], [1.4])[0, 0], pulse(x - 1.4), atol=0.005)
    assert centred(x, 1).tolist() == [-1, 0, 1]
    assert centred(np.array([1, 2, 3]), 2).tolist() == [0, 1, 2, 3, 0]


def test_a_rhythm_has_the_trains_period_and_variation():
    rhythm = fit_rhythm(train_s(1))
    assert rhythm.period_s(np.arange(20)).mean() == pytest.approx(0.1, rel=0.05)
    assert rhythm.variation == pytest.approx(0.12, abs=0.03)
    periods = np.arange(0, 200, 0.01)
    assert np.exp(rhythm.log_density(periods)).sum() * 0.01 == pytest.approx(1, abs=0.01)


def test_the_period_follows_a_changing_rate():
    times_s = train_s(1, period_s=np.linspace(0.12, 0.05, 200))
    assert fit_rhythm(times_s).period_s(times_s[[20, 180]]) == pytest.approx([0.113, 0.057], 0.12)


def test_missed_firings_count_as_double_intervals():
    rhythm = fit_rhythm(np.delete(train_s(1), slice(5, None, 10)))
    assert rhythm.shares[1] == pytest.approx(1 / 9, abs=0.04)


def test_only_one_regular_train_has_much_evidence():
    one = fit_rhythm(train_s(1)).evidence
    two = fit_rhythm(np.sort(np.concatenate([train_s(1, 100), train_s(2, 115, 0.087)]))).evidence
    chance = fit_rhythm(np.sort(np.random.default_rng(1).uniform(0, 20, 200))).evidence
    assert one > 150 and two < one / 3 and chance < 10


@pytest.mark.parametrize("times_s", [[], [1.0], [1.0, 1.1, 1.2], [1.0, 1.0]])
def test_a_scant_train_has_no_evidence_and_a_finite_law(times_s):
    rhythm = fit_rhythm(np.array(times_s))
    assert rhythm.evidence <= 0 and np.isfinite(rhythm.log_density(np.arange(5.0))).all()


def recorded(*units):
    """Return 14 s that hold each (pace, times, gains), with no noise."""
    values = np.zeros((1, 14 * RATE_HZ), np.float32)
    for pace, times_s, gains in units:
        waves = np.multiply.outer(gains * np.ones(len(times_s)), pulse(np.arange(-30, 31), pace))
        place(values, waves[:, None], np.asarray(times_s) * RATE_HZ)
    return Recording("drawn", (Channel.from_array("EMG", "emg", "mV", RATE_HZ, values[0]),))


def filtered_pulse(pace, half):
    alone, band = recorded((pace, [1.0], 1)), Decomposition().settings.band
    return read_filtered(alone, band, RATE_HZ - half, RATE_HZ + half + 1)


def test_a_template_is_the_units_own_potential_although_others_overlap_it():
    first_s = train_s(1, 130)
    second_s = train_s(2, 130)
    second_s[::4] = first_s[::4] + 0.0004
    firings = Firings.of(first_s, 1).plus(Firings.of(second_s, 2))
    given = Decomposition(units={i: Unit(i, BLANK) for i in (1, 2, 3)}, firings=firings)
    found = average_templates(recorded((0.8, first_s, 1), (1.4, second_s, 1)), given)
    for id_, pace in ((1, 0.8), (2, 1.4)):
        template = found.units[id_].template_at(10)
        np.testing.assert_allclose(template.wave, filtered_pulse(pace, template.half), atol=0.03)
    assert found.units[3] == given.units[3] and found.firings == firings


def test_templates_follow_a_growing_potential_and_only_for_the_chosen_units():
    times_s = train_s(1, 138)
    recording = recorded((0.8, times_s, 1 + times_s / 14))
    given = Decomposition(units={1: Unit(1, BLANK)}, firings=Firings.of(times_s, 1))
    unit = average_templates(recording, given).units[1]
    gains = [unit.template_at(t).wave.max() / filtered_pulse(0.8, 5).max() for t in (2, 12)]
    assert gains == pytest.approx([1 + 2 / 14, 1 + 12 / 14], rel=0.05)
    assert average_templates(recording, given, units=[]) == given
