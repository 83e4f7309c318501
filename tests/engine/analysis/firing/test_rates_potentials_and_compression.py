from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.analysis.firing.train import Train
from muapt.engine.analysis.muap.potentials import (
    overlapping_units,
    read_potentials,
    template_change,
)
from muapt.engine.analysis.signal.overview import measure_overview
from muapt.engine.analysis.signal.samples import channel_outline
from muapt.engine.conditioning.compression import compress
from muapt.engine.model import (
    Band,
    Channel,
    Decomposition,
    Firings,
    Recording,
    Settings,
    Template,
    Unit,
)

RATE_HZ, UNFILTERED = 10_000, Band(None)
LAGS = np.arange(-30, 31)


def shape(unit, lags):
    return lags / 4 * np.exp(-((lags / 4) ** 2)) if unit == 1 else np.exp(-((lags / 5) ** 2))


def recording_of(values):
    return Recording("r", (Channel.from_array("a", "emg", "mV", RATE_HZ, values),))


@pytest.fixture
def pair():
    """Unit 2 falls on the second potential of unit 1."""
    firings = Firings.of([0.10003, 0.20007, 0.2008, 4.5], [1, 1, 2, 2])
    rows = zip(firings.time_s, firings.unit, strict=True)
    signal = sum(shape(unit, np.arange(50_000) - time_s * RATE_HZ) for time_s, unit in rows)
    units = {unit: Unit(unit, (Template(0, shape(unit, LAGS)[None]),)) for unit in (1, 2)}
    return recording_of(signal), Decomposition(Settings(UNFILTERED), units, firings)


@pytest.mark.parametrize("window_s", [0.4, 0.8])
def test_the_rate_is_the_train_convolved_with_a_hann_window_of_unit_area(window_s):
    ticks = 600_000 + np.cumsum(np.random.default_rng(1).integers(50, 200, 40))
    impulses = np.bincount(ticks - 599_000, minlength=9000)
    window = np.hanning(round(1000 * window_s) + 1)
    expected = np.convolve(impulses, 1000 * window / window.sum(), "same")
    found = Train(ticks / 1000).rate_hz(599 + np.arange(9000) / 1000, window_s)
    assert found == pytest.approx(expected, abs=1e-6)
    assert found.sum() / 1000 == pytest.approx(40)


def test_a_histogram_counts_every_interval_once():
    histogram = Train(np.array([0, 0.1, 0.2, 0.305, 0.315, 1.0])).histogram(0.01, 20)
    assert {i: n for i, n in enumerate(histogram.counts) if n} == {1: 1, 10: 3}
    assert histogram.beyond == 1


def test_a_pause_is_left_out_of_the_mean_interval():
    train = Train(np.cumsum([0, 0.09, 0.11, 0.09, 0.11, 3, 0.09, 0.11, 0.09, 0.11]))
    assert train.mean_and_sd_s == pytest.approx((0.1, 0.01 * np.sqrt(8 / 7)))


def test_a_superposed_potential_regains_its_shape_when_the_others_are_subtracted(pair):
    recording, decomposition = pair
    times_s = decomposition.train(1)
    raw, alone = (
        read_potentials(recording, decomposition, 1, times_s, 30, alone=each)[:, 0]
        for each in (False, True)
    )
    assert overlapping_units(decomposition.firings, 1, times_s) == [(), (2,)]
    assert raw[1] == pytest.approx(shape(1, LAGS) + shape(2, LAGS - 7.3), abs=0.005)
    assert alone == pytest.approx(np.stack([shape(1, LAGS)] * 2), abs=0.005)


def test_a_template_that_grows_by_half_is_half_its_norm_from_the_first():
    unit = Unit(1, (Template(0, [[1, 0, -1]]), Template(5, [[0, 1.5, 0, -1.5, 0]])))
    sizes_mv, distances = template_change(unit)
    assert (sizes_mv.tolist(), distances.tolist()) == ([2, 3], pytest.approx([0, 0.5]))


def test_compression_keeps_a_millisecond_around_peaks_and_joins_them_across_blocks():
    values = np.zeros(20_000)
    values[[3, 4985, 5000, 9000, 12_000, 19_998]] = 1, -1, 1, 0.4, -1, 1
    kept = compress(recording_of(values), UNFILTERED, np.array([0.5]), 0, 30_000)
    assert list(kept) == [(0, 14), (4975, 5011), (11_990, 12_011), (19_988, 20_000)]


def test_a_survey_after_an_edit_reads_only_there_and_shows_the_unexplained_potential(pair):
    recording, whole = pair
    edited, blocks = replace(whole, firings=whole.firings[:3]), []
    after = measure_overview(
        recording, edited, measure_overview(recording, whole), lambda *_: blocks.append(1)
    )
    assert len(blocks) == 1
    assert np.array_equal(after.peak_mv, measure_overview(recording, edited).peak_mv)
    assert after.peaks_mv(np.arange(6.0))[-1] == pytest.approx([0, 0, 0, 0, 1], abs=0.005)


def test_an_outline_keeps_a_channels_own_clock_and_drops_missing_samples():
    force = replace(Channel.from_array("f", "force", "N", 10, [0, 1, np.nan, 3, 4]), start_s=1)
    times_s, values = channel_outline(force, 0, 1.29, 100)
    assert (times_s.tolist(), values.tolist()) == (pytest.approx([1, 1.1, 1.3]), [0, 1, 3])
    assert not channel_outline(force, 5, 6, 100)[0].size
