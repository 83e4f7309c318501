import numpy as np
import pytest
from scipy.signal import resample

from muapt.engine.analysis.muap.separation import separations
from muapt.engine.conditioning.differentiation import Differentiated, baseline_threshold
from muapt.engine.methods.ademg import AdemgSettings
from muapt.engine.methods.ademg.classification import Buffers, energy
from muapt.engine.methods.ademg.spikes import detect_spikes, interpolated, transforms
from muapt.engine.model import Channel, Recording


def record(values, rate_hz=10_000):
    return Recording("x", (Channel.from_array("e", "emg", "mV", rate_hz, values),))


def term(k, size=1.0):
    spike = np.zeros((1, 8), complex)
    spike[0, k] = size
    return spike


@pytest.mark.parametrize(("order", "expected"), [(1, [8, 26, 56]), (2, [18, 30, 42])])
def test_the_differentiators_give_equation_1_on_cubes(order, expected):
    assert Differentiated(record(np.arange(6) ** 3), order).read(1, 4).tolist() == [expected]


def test_a_fast_record_is_thinned_without_delay_or_aliases():
    time_s = np.arange(5000) / 50_000
    fast = np.sin(2 * np.pi * 1000 * time_s) + np.sin(2 * np.pi * 8000 * time_s)
    thinned = Differentiated(record(fast, 50_000), 0).read(100, 200)[0]
    assert thinned == pytest.approx(np.sin(2 * np.pi * np.arange(100, 200) / 10), abs=0.02)


def test_the_threshold_leaves_spikes_out_of_the_baseline():
    assert baseline_threshold(np.array([[1, -1, 1, -1, 1, -1, 40, -90.0]])) == pytest.approx([3.5])


def test_the_threshold_solves_equation_2():
    signal = np.random.default_rng(1).standard_t(3, (2, 2000))
    for channel, level in zip(signal, baseline_threshold(signal, 3.0), strict=True):
        assert level == pytest.approx(3 * np.sqrt(np.mean(channel[np.abs(channel) < level] ** 2)))


def test_the_polynomial_is_the_band_limited_wave_under_the_samples():
    wave = np.exp(-(((np.arange(16) - 8.3) / 2.5) ** 2))
    fine = interpolated(transforms(wave[None], np.array([8]), 16))[0, 0]
    assert fine == pytest.approx(resample(wave, fine.size), abs=1e-4)


def test_registration_does_not_depend_on_the_phase_of_the_samples():
    places = 3000 + 200.1 * np.arange(10)
    late = (np.arange(6000)[:, None] - places) / 2
    signal = np.exp(-(late**2) / 2).sum(axis=1) + np.random.default_rng(0).normal(0, 1e-4, 6000)
    settings = AdemgSettings(threshold_sd=10)
    ((times_s, spikes),) = detect_spikes(Differentiated(record(signal), 2), settings)
    assert times_s * 10_000 == pytest.approx(places, abs=0.02)
    assert (energy(spikes - spikes[0]) / energy(spikes[0])).max() < 1e-3


def test_equation_3_is_the_squared_error_in_time():
    spectra = np.fft.rfft(np.random.default_rng(2).normal(size=(2, 3, 16)))[..., :-1]
    a, b = np.fft.irfft(spectra, 16)
    assert energy(spectra[0] - spectra[1]) == pytest.approx(np.square(a - b).sum())


def test_a_match_moves_the_template_by_equation_4():
    buffers = Buffers(1, AdemgSettings())
    buffers.take(0.0, term(1, 10))
    buffers.take(0.1, term(1, 12))
    assert buffers.templates[0] == pytest.approx(term(1, 10.2))


@pytest.mark.parametrize(("template", "trains"), [(6.9, 1), (6.8, 0)])
def test_a_match_needs_an_error_under_a_tenth_of_the_spikes_energy(template, trains):
    buffers = Buffers(1, AdemgSettings())
    buffers.take(0.0, term(1, template))
    buffers.take(0.1, term(1, 10))
    assert len(buffers.trains()) == trains


def test_the_least_matched_buffer_is_recycled_and_its_spikes_are_kept():
    buffers = Buffers(1, AdemgSettings(template_buffers=2))
    for step, k in enumerate([1, 1, 1, 2, 2, 3]):
        buffers.take(step / 100, term(k))
    assert buffers.templates == pytest.approx(np.stack([term(1), term(3)]))
    assert [train.times_s.size for train in buffers.trains()] == [2, 3]


def test_separation_is_the_rms_difference_over_the_noise():
    waves = np.zeros((2, 1, 32))
    waves[1, 0, :2] = 4
    assert separations(waves, np.array([0.2])) == pytest.approx(np.array([[0, 5], [5, 0]]))
