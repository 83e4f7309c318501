import numpy as np
import pytest

from muapt.engine.matching.waveforms import cancellation
from muapt.engine.matching.waveforms.cancellation import average_muaps
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit

RATE_HZ, HALF = 10_000, 128


def record(*channels):
    return Recording("x", tuple(Channel.from_array("e", "emg", "mV", RATE_HZ, c) for c in channels))


def decomposition_of(trains):
    firings = Firings()
    for id_, places in trains.items():
        firings = firings.plus(Firings.of(np.asarray(places) / RATE_HZ, id_))
    blank = (Template(0.0, np.zeros((1, 1))),)
    return Decomposition(units={id_: Unit(id_, blank) for id_ in trains}, firings=firings)


@pytest.fixture(scope="module")
def mixture():
    random, time = np.random.default_rng(3), np.arange(-HALF, HALF + 1)
    signal, waves, trains = random.normal(0, 0.01, 100_000), {}, {}
    for id_ in range(1, 7):
        waves[id_] = -time / (3 + id_) * np.exp(-((time / (3 + id_)) ** 2) / 2)
        trains[id_] = 200 + np.cumsum(random.normal(850, 130, 105)).astype(int)
        for place in trains[id_]:
            signal[place - HALF : place + HALF + 1] += waves[id_]
    return signal, waves, trains


def test_averages_equal_equations_6_and_7_written_as_loops(mixture, monkeypatch):
    monkeypatch.setattr(cancellation, "BLOCK_SAMPLES", 7001)
    signal, _, trains = mixture
    level = signal - signal.mean()
    plain = {i: np.mean([level[t - HALF : t + HALF + 1] for t in trains[i]], 0) for i in trains}
    expected = plain[1].copy()
    for j in range(2, 7):
        for offset in np.subtract.outer(trains[j], trains[1]).ravel():
            if abs(offset) <= 2 * HALF:
                moved = np.roll(np.pad(plain[j], 2 * HALF), offset)[2 * HALF : -2 * HALF]
                expected -= moved / len(trains[1])
    muap = average_muaps(record(signal), decomposition_of(trains))[1]
    assert muap.plain[0] == pytest.approx(plain[1], abs=1e-6)
    assert muap.wave[0] == pytest.approx(expected, abs=1e-6)


def test_cancellation_nears_the_true_wave_and_flat_baseline_tells_the_error(mixture):
    signal, waves, trains = mixture
    muaps = average_muaps(record(signal), decomposition_of(trains))
    before = np.mean([np.std(m.plain[0] - waves[id_]) for id_, m in muaps.items()])
    after = np.mean([np.std(m.wave[0] - waves[id_]) for id_, m in muaps.items()])
    assert after < before / 2
    assert 0.5 < muaps[1].plain_noise_mv[0] / before < 2
    assert 0.5 < muaps[1].noise_mv[0] / after < 2


def test_an_offset_changes_no_muap(mixture):
    signal, _, trains = mixture
    wave = average_muaps(record(signal, signal + 5), decomposition_of(trains))[2].wave
    assert wave[1] == pytest.approx(wave[0], abs=1e-5)


def test_a_unit_without_firings_in_the_record_has_no_muap():
    muaps = average_muaps(record(np.ones(50)), decomposition_of({1: [], 2: [0, 49], 3: [70]}))
    assert {id_: muap.count for id_, muap in muaps.items()} == {2: 2}
