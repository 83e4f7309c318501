import json

import numpy as np
import pytest

from muapt.engine.analysis.firing import common_drive as drive
from muapt.engine.analysis.firing import renewal as firing_statistics
from muapt.engine.analysis.firing import signal_prediction as prediction
from muapt.engine.analysis.firing import synchrony
from muapt.engine.analysis.firing.report import analyze_trains, train_facts
from muapt.engine.analysis.firing.train import Train
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit

RATE_HZ = 4000


def renewal(rng, seconds, rate_hz=10.0, cv=0.15):
    time_s = np.cumsum(rng.normal(1, cv, int(1.5 * seconds * rate_hz)).clip(0.1) / rate_hz)
    time_s += rng.random() / rate_hz
    return time_s[time_s < seconds - 0.02]


def driven(rng, seconds, delay_s=0.0, cv=0.05):
    """Warp a train's time, so that its rate swings by 20% at 1.1 Hz and 1.7 Hz."""
    at_s = np.arange(0, seconds, 0.001)
    swing = sum(np.sin(2 * np.pi * hz * (at_s - delay_s)) for hz in (1.1, 1.7))
    own_s = np.cumsum(1 + 0.2 * swing) * 0.001
    return Train(np.interp(renewal(rng, seconds - 1, rng.uniform(10, 16), cv), own_s, at_s))


def record(signal):
    return Recording("r", (Channel.from_array("EMG", "emg", "mV", RATE_HZ, signal),))


def decomposed(trains):
    units = {id_: Unit(id_, (Template(0, np.ones((1, 3))),)) for id_ in trains}
    firings = Firings()
    for id_, time_s in trains.items():
        firings = firings.plus(Firings.of(time_s, id_))
    return Decomposition(units=units, firings=firings)


def test_interval_statistics_match_a_hand_calculation_and_skip_pauses():
    train = Train(np.cumsum([0, 0.08, 0.12, 0.08, 5, 0.12, 0.08, 0.12]))
    found = firing_statistics.interval_statistics(train)
    assert (found.rate_hz, found.mean_ms, found.min_ms, found.max_ms) == pytest.approx(
        (10, 100, 80, 120)
    )
    assert found.sd_ms == pytest.approx((6 * 400 / 5) ** 0.5)
    assert (found.skewness, found.serial_correlation) == pytest.approx((0, -5 / 6), abs=1e-9)


def test_both_spectra_of_a_gaussian_train_follow_the_printed_form():
    found = firing_statistics.train_spectrum(
        Train(renewal(np.random.default_rng(1), 1500, cv=0.25))
    )
    omega = 2 * np.pi * found.frequency_hz
    m = np.exp(-1j * omega * 0.1 - (omega * 0.025) ** 2 / 2)
    printed = 10 * (1 - abs(m) ** 2) / (1 - 2 * m.real + abs(m) ** 2)
    assert found.renewal == pytest.approx(printed, rel=0.08)
    assert found.measured == pytest.approx(printed, rel=0.13)


def test_the_generalized_rate_is_the_mean_of_the_units_that_are_active():
    trains = [Train(np.linspace(0, 10, 101)), Train(np.linspace(5, 10, 101))]
    found = firing_statistics.generalized_rate(trains, 10)
    assert found.rate_hz == pytest.approx([10] * 10 + [15] * 10)
    assert found.active_units.tolist() == [1] * 10 + [2] * 10


def test_a_common_drive_is_found_with_its_delay():
    rng = np.random.default_rng(2)
    (found,) = drive.common_drive({1: driven(rng, 30), 2: driven(rng, 30, 0.06)}, 30)
    assert found.peak > 0.85 > found.chance_level
    assert found.lag_ms == pytest.approx(60)


def test_independent_trains_pass_the_chance_level_of_drive_once_in_twenty():
    rng = np.random.default_rng(3)
    found = drive.common_drive({id_: Train(renewal(rng, 20)) for id_ in range(40)}, 20)
    assert 0.02 < np.mean([each.peak > each.chance_level for each in found]) < 0.08


def test_synchronized_firings_are_counted_and_only_their_pair_is_named():
    rng = np.random.default_rng(4)
    a, b, c = (renewal(rng, 120, hz) for hz in (9, 12, 13))
    moved = rng.random(a.size) < 0.15
    nearest_s = b[np.abs(b - a[:, None]).argmin(axis=1)]
    a = np.unique(np.where(moved, nearest_s + rng.normal(0, 0.001, a.size), a))
    found = synchrony.synchronization({1: Train(a), 2: Train(b), 3: Train(c)})
    assert [each.units for each in found if each.significant] == [(1, 2)]
    assert found[0].expected == pytest.approx(a.size * 0.012 * 12, rel=0.02)
    assert found[0].extra_percent == pytest.approx(15 * (1 - 0.012 * 12), abs=3)
    assert abs(synchrony.LAGS_S[found[0].counts.argmax()]) < 0.002


@pytest.mark.parametrize("kind", ["independent", "regular", "driven"])
def test_chance_and_common_drive_are_not_taken_for_synchronization(kind):
    rng = np.random.default_rng(5)
    make = {
        "independent": lambda: Train(renewal(rng, 30, rng.uniform(8, 14))),
        "regular": lambda: Train(renewal(rng, 30, cv=0.03)),
        "driven": lambda: driven(rng, 30, cv=0.15),
    }[kind]
    found = synchrony.synchronization({id_: make() for id_ in range(20)})
    assert np.mean([each.p_value < 0.05 for each in found]) < 0.08
    assert not any(each.significant for each in found)


def test_opposite_potentials_cancel_as_calculated_by_hand():
    # In 4000 samples, 10 waves of area 4 and energy 8, of which 5 meet a wave of -1/2 their size.
    wave, time_s = np.array([[2.0, 0, -2]]), 0.05 + np.arange(10) / 10
    signal = np.zeros(RATE_HZ)
    for index, place in enumerate(np.rint(time_s * RATE_HZ).astype(int)):
        signal[place - 1 : place + 2] = wave[0] * (1 if index % 2 else 0.5)
    trains, waves = {1: Train(time_s), 2: Train(time_s[::2])}, {1: wave, 2: -wave / 2}
    (found,) = prediction.compare_with_model(record(signal + 3), trains, waves)
    rectified, rms = found.mean_rectified, found.rms
    assert rectified.without_cancellation == pytest.approx(50 / 4000)
    assert rectified.cancellation == pytest.approx(-20 / 4000)
    assert (rectified.predicted, rectified.measured) == pytest.approx((30 / 4000,) * 2)
    assert (rms.predicted**2, rms.cross_term_mv2) == pytest.approx((90 / 4000, -40 / 4000))
    assert (rms.measured**2, rms.residual) == pytest.approx((50 / 4000, 0))


def test_the_model_predicts_a_sum_of_independent_trains_in_noise():
    rng, lag = np.random.default_rng(6), np.arange(-40, 41)
    trains = {id_: renewal(rng, 80, 8 + id_) for id_ in range(1, 7)}
    signal = rng.normal(0, 0.02, 80 * RATE_HZ)
    for id_, time_s in trains.items():
        for place in np.rint(time_s * RATE_HZ).astype(int):
            signal[place + lag] += lag / (3 + id_) * np.exp(-((lag / (3 + id_)) ** 2))
    (found,) = prediction.predict(record(signal), decomposed(trains))
    assert found.rms.predicted == pytest.approx((signal.var() - 0.02**2) ** 0.5, rel=0.02)
    assert found.rms.residual == pytest.approx(0.02, rel=0.15)
    rectified = found.mean_rectified
    assert rectified.predicted_with_residual == pytest.approx(np.abs(signal).mean(), rel=0.03)
    band = (found.spectrum.frequency_hz > 7) & (found.spectrum.frequency_hz < 250)
    assert found.spectrum.predicted[band] == pytest.approx(found.spectrum.measured[band], rel=0.25)


@pytest.mark.parametrize(
    ("seconds", "trains", "absent"),
    [
        (5, {}, {"units"}),
        (0.1, {1: [0.05], 2: []}, {"intervals", "spectrum", "generalized_rate", "common_drive"}),
        (10, {1: np.arange(1, 99) / 10, 2: np.arange(1, 99) / 10}, {"common_drive", "model"}),
    ],
)
def test_what_cannot_be_measured_has_a_reason_and_no_nan(seconds, trains, absent):
    found = analyze_trains(record(np.zeros(int(seconds * RATE_HZ))), decomposed(trains))
    assert absent <= set(json.loads(json.dumps(train_facts(found), allow_nan=False))["absent"])


def test_a_stretch_is_analyzed_without_what_lies_around_it():
    signal = np.random.default_rng(7).normal(0, np.repeat([1, 3], 5 * RATE_HZ))
    trains = {1: np.append(np.arange(50) / 10, 5.01 + np.arange(99) / 20)}
    found = analyze_trains(record(signal), decomposed(trains), (5, 10))
    assert (found.start_s, found.units[0].firings) == (5, 99)
    assert found.generalized_rate.mean_hz == pytest.approx(20)
    assert found.model[0].rms.measured == pytest.approx(3, rel=0.02)
    assert analyze_trains(record(signal), decomposed(trains), (20, 30)).model == []
