import numpy as np
import pytest
from pulses import pulse

from muapt.engine.matching.waveforms.interpolation import centred, cut, cut_sums, delayed, place


@pytest.mark.parametrize("share_of_nyquist", [0.1, 0.4, 0.7])
def test_a_sine_is_read_between_samples_within_a_percent(share_of_nyquist):
    pace, centres = np.pi * share_of_nyquist, np.linspace(40, 41, 9)
    signal = np.sin(pace * np.arange(100), dtype=np.float32)[None]
    true = np.sin(pace * np.add.outer(centres, np.arange(-5, 6)))
    np.testing.assert_allclose(cut(signal, centres, 5)[:, 0], true, atol=0.01)


def test_what_lies_outside_a_signal_reads_as_zero():
    waves = cut(np.ones((1, 9), np.float32), [0, 100], 2)[:, 0]
    np.testing.assert_allclose(waves, [[0, 0, 1, 1, 1], [0] * 5], atol=1e-6)


@pytest.mark.parametrize("centres", [[30.2, 41.9, 77.5], [-3.5, 50.25, 98.0]])
def test_the_sums_over_many_cuts_are_those_of_each_cut_alone(centres):
    rng = np.random.default_rng(1)
    signal, wave = (rng.normal(size=(3, length)).astype(np.float32) for length in (100, 21))
    waves = np.concatenate([cut(signal, centre, 10) for centre in centres])
    np.testing.assert_array_equal(cut(signal, centres, 10), waves)
    total, products = cut_sums(signal, centres, wave)
    np.testing.assert_allclose(total, waves.sum(axis=0), atol=1e-5)
    np.testing.assert_allclose(products, (waves * wave).sum(axis=(1, 2)), atol=1e-4)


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
