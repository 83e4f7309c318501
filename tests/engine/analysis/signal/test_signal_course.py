"""Amplitude, spectrum and velocity, against closed forms and scipy."""

import json
from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from muapt.engine.analysis.signal import time_course as signals_course
from muapt.engine.analysis.signal.amplitude import Turns
from muapt.engine.analysis.signal.samples import channel_rms
from muapt.engine.analysis.signal.time_course import VELOCITY, SignalOptions, measure_signal
from muapt.engine.exports.reports.signal_tables import signal_facts, write_series
from muapt.engine.model import Channel, MuaptError, Recording
from muapt.engine.model.progress import no_progress
from muapt.tui.features.report.signal_blocks import signal_blocks
from muapt.tui.plotting.canvas import Canvas

RATE = 10_000
TIME = np.arange(20 * RATE) / RATE
SINE = 2 * np.sin(2 * pi * 101 * TIME + 0.1)


def course(values, name="emg", **options):
    recording = Recording("made", (Channel.from_array(name, "emg", "mV", RATE, values),))
    return measure_signal(recording, SignalOptions(**options), no_progress)


def measured(values, **options):
    return course(values, **options).channels[0]


def noise(gain=np.ones_like, seed=0, size=TIME.size):
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=size))
    return np.fft.irfft(white * gain(np.fft.rfftfreq(size, 1 / RATE)))


def muscle(hz):
    return hz / (hz**2 + 200**2) * 400 / (1 + (hz / 900) ** 2)


def bipolar(velocity, spacing_mm=10):
    return lambda hz: muscle(hz) * np.sin(pi * hz * spacing_mm / 1000 / velocity)


def test_a_sine_has_its_closed_forms_overall_and_in_each_window():
    channel = measured(SINE, window_s=2)
    expected = {
        "rms": sqrt(2),
        "mean_rectified": 4 / pi,
        "mean_half_wave": 2 / pi,
        "peak_rectified": 2,
        "zero_crossings_per_s": 202,
        "turns_per_s": 202,
        "median_frequency_hz": 101,
        "mean_frequency_hz": 101,
    }
    for key, value in expected.items():
        assert channel.overall[key] == approx(value, rel=0.006), key
        assert channel.series[key] == approx(value, rel=0.006), key
    assert channel.overall["integrated"] == approx(20 * 4 / pi, rel=1e-3)
    assert channel.series["smoothed_rectified"] == approx(4 / pi, rel=1e-3)
    assert channel.overall["bandwidth_hz"] < 8


def test_white_noise_has_its_closed_forms():
    overall = measured(noise()).overall
    assert overall["mean_rectified"] == approx(sqrt(2 / pi), rel=0.01)
    assert overall["zero_crossings_per_s"] == approx(RATE / 2, rel=0.01)
    assert overall["median_frequency_hz"] == approx(RATE / 4, rel=0.01)
    assert overall["bandwidth_hz"] == approx(RATE / 2)


def test_filtered_noise_has_its_corners_and_rices_rates():
    overall = measured(noise(lambda hz: (hz > 100) & (hz < 500)), turn_uv=1e-3).overall
    second, fourth = ((500**n - 100**n) / n / 400 for n in (3, 5))
    assert overall["mean_frequency_hz"] == approx(300, rel=0.02)
    assert (overall["band_low_hz"], overall["band_high_hz"]) == approx((100, 500), abs=8)
    assert overall["zero_crossings_per_s"] == approx(2 * sqrt(second), rel=0.02)
    assert overall["turns_per_s"] == approx(2 * sqrt(fourth / second), rel=0.02)


@pytest.mark.parametrize("size", [TIME.size, 1001])
def test_the_spectrum_is_scipys_welch_however_it_is_read(monkeypatch, size):
    monkeypatch.setattr(signals_course, "BLOCK_SAMPLES", 1777)
    values = (noise(muscle)[:size] + 3).astype(np.float32).astype(float)
    frequency_hz, density = signal.welch(values, RATE, nperseg=min(2500, size))
    spectrum = measured(values).spectrum
    assert spectrum.frequency_hz == approx(frequency_hz)
    assert spectrum.density == approx(density, rel=1e-6)


def test_turns_need_the_threshold_on_both_sides_whatever_the_blocks():
    turns = Turns(1)
    turns.add(np.array([0, 0.5, 0, 2, 2, 1.5, 3, 0, 0.4, -1, 1, 0.5]))
    assert turns.count == 2  # at 3 and at -1
    values, whole, singly = noise(size=4000), Turns(2), Turns(2)
    whole.add(values)
    for value in values:
        singly.add(np.array([value]))
    assert whole.count == singly.count > 100


def test_an_offset_stays_in_the_rms_as_in_info_and_out_of_the_spectrum():
    values = SINE + 5
    values[30_000:50_000] = values[::1009] = np.nan
    whole = course(values)
    overall = whole.channels[0].overall
    assert overall["rms"] == approx(channel_rms(whole.recording.channels[0]))
    assert overall["rms"] == approx(sqrt(27), rel=1e-3)
    assert overall["rms_about_offset"] == approx(sqrt(2), rel=1e-3)
    assert overall["zero_crossings_per_s"] == approx(202, rel=0.01)
    assert overall["mean_frequency_hz"] == approx(101, rel=0.01)
    assert overall["missing_samples"] == np.isnan(values).sum()
    assert signal_facts(whole)["channels"][0]["series"]["rms"][6:10] == [None] * 4


def test_the_slope_is_that_of_a_falling_frequency_and_ignores_rest():
    values = signal.chirp(TIME, 200, 20, 160) * (TIME < 18) + 0.01 * noise()
    trend = measured(values, start_s=5).trends["median_frequency_hz"]
    assert (trend.initial, trend.slope_per_s) == approx((190, -2), rel=0.01)
    assert trend.percent_per_s == approx(-200 / 190, rel=0.01)


@pytest.mark.parametrize(("velocity", "spacing"), [(2.5, 10), (4, 10), (6, 10), (3, 25), (4, 4)])
def test_the_first_dip_gives_the_velocity(velocity, spacing):
    values = noise(bipolar(velocity, spacing)) + 0.02 * noise(seed=1)
    assert measured(values, spacing_mm=spacing).overall[VELOCITY] == approx(velocity, rel=0.02)


def test_the_velocity_is_followed_as_it_falls():
    parts = [noise(bipolar(5 - 0.1 * each), each, 2 * RATE) for each in range(10)]
    trend = measured(np.concatenate(parts), spacing_mm=10, window_s=2).trends[VELOCITY]
    assert trend.slope_per_s == approx(-0.05, rel=0.1)


@pytest.mark.parametrize(
    "make",
    [
        noise,
        lambda: noise(muscle),
        lambda: noise(muscle, size=3000),
        lambda: noise(bipolar(1.5)),
        lambda: signal.lfilter(*signal.iirnotch(400, 30, RATE), noise(muscle)),
        lambda: np.sin(2 * pi * 301 * TIME) + np.sin(2 * pi * 502 * TIME),
    ],
    ids=["white", "smooth", "short", "second zero", "notch", "two tones"],
)
def test_there_is_no_velocity_without_a_true_dip(make):
    channel = measured(make(), spacing_mm=10)
    assert VELOCITY not in channel.overall | channel.series
    assert "no clear dip" in channel.notes[0]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (np.zeros(9000), "silent"),
        (np.full(9000, 0.1), "silent"),
        (np.full(9000, np.nan), "Every sample is missing"),
        (SINE[:40], "A slope needs"),
    ],
)
def test_what_cannot_be_measured_is_said(values, said):
    whole = course(values, spacing_mm=10)
    assert said in json.dumps(signal_facts(whole), allow_nan=False)
    for block in signal_blocks(whole, 80):
        block.draw(Canvas.blank(80, block.rows))


@pytest.mark.parametrize(
    "options",
    [{"start_s": 30}, {"stop_s": np.nan}, {"stop_s": 1e-3}, {"window_s": 21}, {"spacing_mm": 0}],
)
def test_impossible_options_are_refused(options):
    with pytest.raises(MuaptError, match="Give"):
        course(SINE, **options)


def test_the_csv_has_a_row_for_each_window_and_no_formula(tmp_path):
    write_series(course(SINE, "=1+1", stop_s=2, window_s=1, step_s=0.5), tmp_path / "a.csv")
    rows = [line.split(",")[:2] for line in (tmp_path / "a.csv").read_text().splitlines()]
    assert rows == [["channel", "time_s"], ["'=1+1", "0.5"], ["'=1+1", "1"], ["'=1+1", "1.5"]]
