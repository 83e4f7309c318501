import math

import numpy as np
import pytest
from scipy.stats import norm

from muapt.engine.methods.nawab import NawabSettings, receiver
from muapt.engine.methods.nawab.detection import Pulse, find_regions, level, next_pulse
from muapt.engine.methods.nawab.merging import merge_tracks, unit_tracks
from muapt.engine.methods.nawab.overlap import may_overlap
from muapt.engine.methods.nawab.signal import SignalBlock
from muapt.engine.methods.nawab.tracking import update_prototype
from muapt.engine.methods.nawab.tracks import Detection, Prototype, Track
from muapt.engine.model import Match, MuaptError
from muapt.engine.trains.hazard import IntervalStatistics

RATE_HZ, PULSE, HALF = 50_000, 100, 150
SETTINGS = NawabSettings()


def lobes(*parts):
    """A wave of one channel, from (offset, height) pairs."""
    x = np.arange(-HALF, HALF + 1)
    return sum(h * np.exp(-(((x - at) / 8) ** 2)) for at, h in parts)[None].astype(np.float32)


WAVE = lobes((0, 50), (25, -45))


def block_of(*placed):
    data = np.zeros((1, 4000), np.float32)
    for place, wave in placed:
        data[:, place - HALF : place + HALF + 1] += wave
    return SignalBlock(0, 800, 3200, data, np.zeros_like(data), PULSE)


def pulse_in(block):
    return next_pulse(block, (800, 3200), 4)


def track_of(wave, times_s):
    first, *later = (Detection(round(each * RATE_HZ), 1.0) for each in times_s)
    track = Track(Prototype(wave), first, RATE_HZ)
    for detection in later:
        track.add(detection)
    return track


def test_the_level_is_the_root_of_a_running_mean_square():
    data = np.random.default_rng(1).normal(size=(2, 200)).astype(np.float32)
    each = [np.convolve(row**2, np.ones(21) / 21, "same") for row in data]
    assert level(data, PULSE) == pytest.approx(np.sqrt(np.max(each, axis=0)), rel=1e-4)


def test_energy_marks_a_pulse_but_not_one_high_sample():
    block = block_of((1000, WAVE))
    block.data[0, 2000] = 10
    ((start, stop),) = find_regions(block, 4)
    assert start < 1000 < 1025 < stop < 1200


def test_the_error_of_a_subtraction_is_masked_but_a_neighbour_is_not():
    block = block_of((1000, 1.5 * WAVE), (1090, lobes((0, 12))))
    block.subtract(WAVE, 1000, mask_gain=1)
    assert np.abs(block.data).argmax() == 1000
    assert pulse_in(block).place == 1090


def test_a_pulse_whose_other_peak_is_highest_aligns_by_polarity():
    block = block_of((1000, lobes((0, 45), (25, -50))))
    assert pulse_in(block).place == 1025
    ((place, error),) = receiver.align(block, pulse_in(block), [Prototype(WAVE)])
    assert place == 1000
    assert error == pytest.approx((5**2 + 5**2) / (50**2 + 45**2), rel=0.05)


def test_the_second_peak_aligns_a_pulse_with_two_of_one_polarity():
    block = block_of((1000, lobes((0, 46), (40, 50))))
    pulse, prototypes = pulse_in(block), [Prototype(lobes((0, 50), (40, 46)))]
    assert receiver.align(block, pulse, prototypes)[0][0] == 1000
    assert receiver.align(block, pulse._replace(peaks=pulse.peaks[:1]), prototypes)[0][1] > 0.3


def test_the_cost_is_the_error_less_twice_the_variance_times_the_log_prior():
    settings = NawabSettings(noise_variance=0.05)
    assert receiver.cost(0.2, math.exp(-3), settings) == pytest.approx(0.5)


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("since_s", [0.08, 0.15, 0.21])
def test_the_hazard_is_the_density_over_the_survival_with_misses(since_s, backward):
    track = track_of(WAVE, [1.0])
    track.intervals = IntervalStatistics(0.1, 0.02**2)
    n = np.arange(1, 60)
    law, weights = norm(0.1 * n, 0.02 * np.sqrt(n)), 0.8 * 0.2 ** (n - 1)
    expected = weights @ law.pdf(since_s) / (1 - weights @ law.cdf(since_s))
    place = round((1 - since_s if backward else 1 + since_s) * RATE_HZ)
    assert track.hazard_hz(place, backward, 0.2) == pytest.approx(expected, rel=1e-3)


def test_priors_are_hazards_over_their_sum():
    assert receiver.priors([10, 30, 60]) == pytest.approx([0.1, 0.3, 0.6])


@pytest.mark.parametrize("prior", [(0.9, 0.1), (0.1, 0.9)])
def test_the_prior_decides_between_like_prototypes(prior):
    block, tracks = block_of((1000, WAVE)), [track_of(g * WAVE, [1]) for g in (0.95, 1.05)]
    choice = receiver.classify(block, pulse_in(block), tracks, np.array(prior), SETTINGS)
    assert choice.track is tracks[np.argmax(prior)]


def test_gain_and_mismatch_are_those_of_least_squares():
    prototype, pulse = Prototype(WAVE), lobes((0, 60), (25, -30))
    s, rho = WAVE[0, prototype.core], pulse[0, prototype.core]
    (gain,), (squared,), *_ = np.linalg.lstsq(s[:, None], rho)
    fit = receiver.match(pulse, prototype)
    assert fit.gain == pytest.approx(gain, rel=1e-4)
    assert fit.shape_error**2 * prototype.energy == pytest.approx(squared, rel=1e-3)


@pytest.mark.parametrize(
    ("fit", "accepted"), [((1.1, 0.1), True), ((1.3, 0.1), False), ((1.0, 0.3), False)]
)
def test_either_a_wrong_gain_or_a_wrong_shape_is_refused(fit, accepted):
    assert receiver.accepts(Match(*fit), Prototype(WAVE), SETTINGS) == accepted


def test_the_fourth_pulse_weighs_a_quarter_in_the_prototype():
    block, track = block_of((1000, 1.2 * WAVE)), track_of(WAVE, [1, 2, 3, 4])
    block.subtract(WAVE, 1000, 1)
    update_prototype(block, receiver.Assignment(track, 1000, 1.0), SETTINGS)
    assert track.prototype.wave == pytest.approx(1.05 * WAVE, abs=1e-3)


@pytest.mark.parametrize(
    ("duration", "energy", "possible"),
    [(1.5, 2, True), (0.3, 2, False), (1.5, 0.5, False), (1.5, 9, False)],
)
def test_duration_and_energy_rule_overlaps_out(duration, energy, possible):
    one = Prototype(WAVE)
    pulse = Pulse((), 0, round(duration * one.duration), energy * one.energy)
    assert may_overlap(pulse, [one, one], 3) == possible


def test_the_halves_of_a_train_merge_without_their_lag():
    times_s = np.arange(1, 31) / 10
    late = track_of(lobes((-25, 50), (0, -45)), times_s[20:] + 25 / RATE_HZ)
    (merged,) = merge_tracks([track_of(WAVE, times_s[:20]), late], SETTINGS.merge_error)
    assert merged.times_s == pytest.approx(times_s)


def test_a_track_that_began_on_a_side_phase_moves_to_its_peak():
    track = track_of(lobes((0, 10), (100, 50)), [1, 2])
    track.recentre()
    assert track.prototype.wave.argmax() == HALF
    assert track.times_s == pytest.approx([1.002, 2.002])


def test_like_units_that_fire_side_by_side_stay_apart():
    tracks = [track_of(WAVE, np.arange(1, 31) * period_s) for period_s in (0.1, 0.083)]
    assert len(merge_tracks(tracks, SETTINGS.merge_error)) == 2


def test_random_and_time_locked_tracks_are_no_units():
    rng = np.random.default_rng(1)
    times_s = rng.normal(0.1, 0.01, 80).cumsum()
    unit, satellite = track_of(WAVE, times_s), track_of(WAVE / 2, times_s + 0.003)
    assert unit_tracks([satellite, track_of(WAVE, rng.uniform(0, 8, 80)), unit]) == [unit]


def test_a_certain_miss_is_refused():
    with pytest.raises(MuaptError, match=r"miss_probability cannot be 1\. .* below 1"):
        NawabSettings(miss_probability=1)
