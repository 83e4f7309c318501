"""From the recorded signal to the one that is searched."""

import numpy as np
import pytest

from muapt.engine.conditioning.filters import convolve, read_filtered
from muapt.engine.conditioning.noise import noise_sd_mv
from muapt.engine.conditioning.whitening import WhitenedSignal
from muapt.engine.model import Band, Channel, Recording


def holding(rate_hz, *channels):
    made = (Channel.from_array(f"EMG{i}", "emg", "mV", rate_hz, v) for i, v in enumerate(channels))
    return Recording("made", tuple(made))


def noise(*shape):
    return np.random.default_rng(1).normal(0, 0.01, shape)


def whole(signal):
    return signal.read(0, signal.samples)


@pytest.mark.parametrize(("length", "taps"), [(1000, 1), (1000, 31), (31, 31)])
def test_convolving_agrees_with_numpy(length, taps):
    signal, kernel = noise(length).astype(np.float32), np.linspace(-1, 2, taps, dtype=np.float32)
    np.testing.assert_allclose(
        convolve(signal, kernel), np.convolve(signal, kernel, "valid"), 0, 1e-6
    )


@pytest.mark.parametrize(("hz", "gain"), [(0, 0), (100, 0.01), (1000, 0.5), (5000, 0.96)])
def test_a_band_has_butterworths_gain_and_no_delay(hz, gain):
    wave = np.cos(2 * np.pi * hz * np.arange(4000) / 20_000)
    filtered = read_filtered(holding(20_000, wave), Band(1000), 1000, 3000)
    np.testing.assert_allclose(filtered[0], gain * wave[1000:3000], atol=0.02)


def test_the_noise_level_ignores_potentials_and_is_zero_for_a_flat_channel():
    values = noise(40_000)
    values[::200] += 5
    levels = noise_sd_mv(holding(10_000, values, 0 * values), Band(None))
    assert levels == pytest.approx([0.01, 0], rel=0.05)


@pytest.mark.parametrize("rate_hz", [4000, 23_437.5, 50_000])
@pytest.mark.parametrize("gain", [1e-3, 1e3])
def test_the_whitened_background_has_its_stated_variance_at_any_rate_and_gain(rate_hz, gain):
    signal = WhitenedSignal(holding(rate_hz, gain * noise(round(3 * rate_hz))))
    assert whole(signal).var() == pytest.approx(signal.share, rel=0.1)
    assert signal.samples / signal.rate_hz == pytest.approx(3, abs=0.001)


def test_coloured_noise_comes_out_flat():
    coloured = np.convolve(noise(60_000), 0.8 ** np.arange(60), "same")  # falls 9 dB over the band
    signal = WhitenedSignal(holding(10_000, coloured))
    power = np.square(np.abs(np.fft.rfft(whole(signal)[0])))
    hz = np.fft.rfftfreq(signal.samples, 1 / signal.rate_hz)
    bands = [power[(hz >= low) & (hz < low + 300)].mean() for low in (700, 1200, 1900)]
    assert max(bands) < 2 * min(bands)


def test_channels_are_decorrelated_and_copies_and_flat_ones_left_out():
    a, b = noise(2, 40_000)
    signal = WhitenedSignal(holding(10_000, a, 30 * (a + b), -2 * a, 0 * a))
    assert signal.channels == 2
    np.testing.assert_allclose(np.corrcoef(whole(signal)), np.eye(2), atol=0.05)
    assert whole(signal).var() == pytest.approx(signal.share, rel=0.1)


def test_any_range_gives_the_same_whitened_samples():
    signal = WhitenedSignal(holding(10_000, noise(40_000)))
    np.testing.assert_array_equal(signal.read(7000, 16_001), whole(signal)[:, 7000:16_001])
    np.testing.assert_array_equal(signal.read(-50, 9)[:, 50:], whole(signal)[:, :9])


@pytest.mark.parametrize("rate_hz", [4000, 23_437.5, 50_000])
def test_whitening_moves_no_potential_in_time(rate_hz):
    time_s = np.arange(round(4 * rate_hz)) / rate_hz
    values = noise(time_s.size) + np.exp(-0.5 * ((time_s - 3.5) / 0.0002) ** 2)
    signal = WhitenedSignal(holding(rate_hz, values))
    assert np.abs(whole(signal)[0]).argmax() == pytest.approx(3.5 * signal.rate_hz, abs=0.6)
