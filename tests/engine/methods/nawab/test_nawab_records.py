import numpy as np
import pytest

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.methods import decompose
from muapt.engine.methods.nawab import NawabSettings
from muapt.engine.methods.nawab.merging import unit_tracks
from muapt.engine.methods.nawab.signal import UpsampledSignal
from muapt.engine.methods.nawab.tracking import fill_gaps, track_forward
from muapt.engine.model import Band, Channel, Firings, Recording, no_progress

SETTINGS = NawabSettings()
FIRST_S = np.arange(1, 30) / 10 + np.random.default_rng(2).normal(0, 0.005, 29)
SECOND_S = np.arange(1, 23) * 0.13 + 0.021
SECOND_S[15] = FIRST_S[20] + 0.0003  # an overlap


def recording_of(*channels, rate_hz=10_000):
    each = (Channel.from_array(f"c{i}", "emg", "mV", rate_hz, x) for i, x in enumerate(channels))
    return Recording("made", tuple(each))


def two_units(rate_hz=10_000, growth=0.0):
    time_s = np.arange(3 * rate_hz) / rate_hz
    width_s = max(0.0003, 2 / rate_hz)
    a, b = ((time_s[:, None] - train_s) / width_s for train_s in (FIRST_S, SECOND_S))
    first = (a * np.exp(-(a**2))).sum(axis=1) * (1 + growth * time_s / 3)
    second = 0.3 * ((1 - 2 * b**2) * np.exp(-(b**2))).sum(axis=1)
    noise = np.random.default_rng(1).normal(0, 0.004, time_s.size)
    return recording_of(first + second + noise, np.zeros_like(noise), rate_hz=rate_hz)


def errors(result):
    truth = Firings.of(FIRST_S, 1).plus(Firings.of(SECOND_S, 2))
    return [(pair.missed, pair.extra) for pair in compare(truth, result.firings).pairs]


@pytest.mark.parametrize("rate_hz", [4000, 10_000, 50_000])
def test_two_trains_are_found_whole_beside_a_flat_channel(rate_hz):
    result = decompose(two_units(rate_hz), "nawab")
    assert errors(result) == [(0, 0), (0, 0)]
    assert len(result.units) == 2
    assert 0.9 < np.median(result.firings.confidence) <= 1


def test_without_resolution_an_overlap_is_missed():
    result = decompose(two_units(), "nawab", settings={"overlap_pulses": 1})
    assert sum(missed for missed, _ in errors(result)) > 0


def test_a_run_repeats_exactly():
    assert decompose(two_units(), "nawab") == decompose(two_units(), "nawab")


def test_the_history_follows_a_growing_potential():
    tracks = track_forward(UpsampledSignal(two_units(growth=0.4), Band()), SETTINGS, no_progress)
    track = max(tracks, key=len)
    sizes = [np.linalg.norm(wave) for _, wave in track.history]
    assert sizes == sorted(sizes)
    assert sizes[-1] > 1.1 * sizes[0]


def test_backward_tracking_fills_a_gap_and_extends_the_start():
    grid = UpsampledSignal(two_units(), Band())
    tracks = unit_tracks(track_forward(grid, SETTINGS, no_progress))
    track = max(tracks, key=len)
    del track.detections[12:16], track.detections[:6]
    fill_gaps(grid, tracks, SETTINGS, no_progress)
    assert np.diff(track.times_s) == pytest.approx(np.diff(FIRST_S), abs=1e-4)


@pytest.mark.parametrize(("samples", "sd_mv"), [(20_000, 0.01), (20_000, 0), (30, 0.01), (1, 1)])
def test_noise_and_short_records_give_a_remark_and_no_unit(samples, sd_mv):
    result = decompose(recording_of(np.random.default_rng(1).normal(0, sd_mv, samples)), "nawab")
    assert not result.units
    assert "No train" in result.remark
