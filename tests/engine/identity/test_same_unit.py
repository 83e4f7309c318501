"""The judge's three questions, on trains and shapes whose owners are known."""

import numpy as np
import pytest
from known_trains import RATE_HZ, potential, regular

from muapt.engine.identity.grouping import Grouping
from muapt.engine.identity.membership import probabilities
from muapt.engine.identity.same_unit import Profile, same_unit
from muapt.engine.identity.splitting import foreign_share, two_units
from muapt.engine.identity.timing import Train, timing_nats, timings_nats
from muapt.engine.matching.waveforms.distance import shape_distance

CLOCK_S = np.arange(-40, 41) / RATE_HZ


def wave(hz=1500, phase=0.0, size=30.0, late_s=0.0):
    return potential(hz, phase, size)(CLOCK_S - late_s, 0)[None].astype(np.float32)


def profile(times_s, shape, noise=1.0):
    return Profile(times_s, lambda _: shape, RATE_HZ, shape[None][:0], noise, 0.0)


def at_random(seed, count, duration_s=60):
    return np.sort(np.random.default_rng(seed).uniform(0, duration_s, count))


def in_tremor(seed):
    """Return the first and the second firings of bursts at 5 Hz."""
    random = np.random.default_rng(seed)
    firsts_s = np.arange(0.1, 10, 0.2) + random.normal(0, 0.01, 50)
    return firsts_s, firsts_s + random.normal(0.04, 0.005, 50)


def test_rare_potentials_of_two_close_shapes_are_two_units_and_of_one_shape_are_one():
    times_s, few = at_random(1, 40), np.arange(40) % 8 == 3
    noise = np.random.default_rng(0).normal(size=(40, 1, CLOCK_S.size)).astype(np.float32)
    usual, other = wave(size=150), wave(size=150, phase=0.14)
    energy = float(np.square(usual).sum())
    assert shape_distance(usual, other, 0)[0] < 0.03
    side = two_units(times_s, noise + few[:, None, None] * (other - usual), energy, 3)
    assert np.array_equal(side ^ side[0], few)
    assert two_units(times_s, noise, energy, 3) is None


def test_the_distance_is_that_of_the_definition_at_the_true_lag():
    distance, lag = shape_distance(wave(), 0.5 * wave(late_s=0.000325), 10)
    assert distance == pytest.approx(0.5**2 / ((1 + 0.5**2) / 2), abs=1e-3)
    assert lag == 3.25


@pytest.mark.parametrize("seed", range(5))
def test_timing_tells_one_train_in_two_parts_from_two_trains(seed):
    train_s = regular(seed, 10, 0, 10)
    some = np.random.default_rng(seed).random(train_s.size) < 0.2
    assert timing_nats(Train(train_s[some]), Train(train_s[~some])) > 10
    assert timing_nats(Train(train_s[:40]), Train(train_s[40:])) > 3
    assert timing_nats(Train(train_s), Train(regular(seed + 9, 11.5, 0, 10))) < -10


def test_timing_says_little_of_trains_that_never_meet():
    assert timing_nats(Train(regular(1, 10, 0, 4)), Train(regular(2, 10, 6, 10))) == pytest.approx(
        0, abs=1e-6
    )
    assert abs(timing_nats(Train(at_random(1, 8)), Train(at_random(2, 10)))) < 1


def test_a_train_that_takes_over_is_the_same_unit_unless_its_shape_is_unrelated():
    train_s = regular(1, 10, 0, 10)
    first = profile(train_s[:50], wave())
    verdict = same_unit(first, profile(train_s[50:] - 0.0005, wave(1400, 0, 20, 0.0005)))
    assert verdict.nats > 0
    assert verdict.likeness.lag_s == pytest.approx(0.0005, abs=5e-5)
    assert same_unit(first, profile(train_s[50:], wave(500, 3, 8))).nats < 0


def test_equal_shapes_that_fire_side_by_side_are_two_units():
    assert same_unit(*(profile(regular(i, 9 + i, 0, 10), wave()) for i in (1, 2))).nats < 0


def test_both_firings_of_a_tremor_burst_are_one_unit():
    firsts_s, seconds_s = in_tremor(1)
    assert same_unit(profile(firsts_s, wave()), profile(seconds_s, wave(size=27))).nats > 0


@pytest.mark.parametrize(("noise", "one_unit"), [(1.0, False), (50.0, True)])
def test_with_no_help_from_timing_two_shapes_are_one_only_within_their_variation(noise, one_unit):
    pair = profile(at_random(1, 9), wave(), noise), profile(at_random(2, 9), wave(size=38), noise)
    assert (same_unit(*pair).nats > 0) == one_unit


def test_grouping_gives_a_piece_to_only_one_of_two_look_alikes():
    mine_s, other_s = regular(1, 10, 0, 10), regular(2, 13, 0, 10)
    trains = mine_s[:60], other_s, mine_s[60:80], mine_s[80:]
    grouping = Grouping(
        [profile(t, wave(size=s)) for t, s in zip(trains, (30, 28, 27, 24), strict=True)]
    )
    grouping.join_all()
    assert sorted(map(list, (group.lags_s for group in grouping.groups))) == [[0, 2, 3], [1]]


def deviations(random, steps):
    noise = random.normal(size=(len(steps), 1, CLOCK_S.size))
    return (noise + np.multiply.outer(steps, wave())).astype(np.float32)


@pytest.mark.parametrize("seed", range(5))
def test_two_shapes_at_rest_are_split_but_one_cloud_is_not(seed):
    random, times_s, energy = (
        np.random.default_rng(seed),
        at_random(seed, 24),
        np.square(wave()).sum(),
    )
    larger = random.permutation(24) < 8
    side = two_units(times_s, deviations(random, 0.3 * larger), energy, 3)
    assert side is not None and (side == larger).mean() in (0, 1)
    for spread in (0, 0.2):
        assert (
            two_units(times_s, deviations(random, random.normal(0, spread, 24)), energy, 3) is None
        )


def test_two_shapes_of_one_regular_train_are_not_split():
    random, train_s = np.random.default_rng(0), regular(1, 10, 0, 10)
    blocked = deviations(random, -0.4 * (random.random(train_s.size) < 0.3))
    assert two_units(train_s, blocked, np.square(wave()).sum(), 5) is None


def test_only_a_mixed_train_has_foreign_firings():
    assert foreign_share(np.sort(np.r_[regular(1, 10, 0, 30), regular(2, 11, 0, 30)])) > 0.25
    for own_s in (
        regular(1, 10, 0, 30),
        np.sort(np.concatenate(in_tremor(1))),
        regular(1, 70, 0, 5),
    ):
        assert foreign_share(own_s) < 0.02


def test_a_waveform_that_fits_badly_is_kept_only_where_the_unit_is_due():
    train_s = np.append(regular(1, 10, 0, 5), [7.0, 9.0])
    left_over = np.ones(train_s.size)
    left_over[[20, -1]] = 15
    found = probabilities(train_s, np.full(train_s.size, 80.0), left_over, train_s)
    assert found[20] > 0.7 and found[-2] > 0.95 and found[-1] < 0.1


def test_a_good_fit_among_many_strangers_is_kept_only_where_the_unit_is_due():
    train_s = np.append(regular(1, 10, 0, 5), [7.0, 9.0])
    strangers_s = np.add.outer(train_s[[20, -1]], np.linspace(-0.1, 0.1, 8)).ravel()
    margins, left_over = np.full(train_s.size, 80.0), np.ones(train_s.size)
    found = probabilities(train_s, margins, left_over, train_s, strangers_s)
    assert found[20] > 0.95 and found[-2] > 0.95 and found[-1] < 0.1


def test_a_firing_in_a_sum_is_kept_only_near_its_train():
    train_s = np.append(regular(1, 10, 0, 5), [7.0, 9.0])
    others_s = np.add.outer(train_s[[20, -1]], [-0.001, 0.0005, 0.001]).ravel()
    all_s = np.sort(np.append(train_s, others_s))
    found = probabilities(train_s, np.full(train_s.size, 80.0), np.ones(train_s.size), all_s)
    assert found[20] > 0.95 and found[-2] > 0.95 and found[-1] < 0.4


def test_a_handover_shows_despite_one_potential_that_both_trains_claim():
    whole_s = regular(1, 10, 0, 8)
    early_s, late_s = whole_s[:40], whole_s[40:]
    clean = timing_nats(Train(early_s), Train(late_s))
    claimed = timing_nats(Train(early_s), Train(np.append(early_s[-3] + 0.001, late_s)))
    assert clean > 3 and claimed == pytest.approx(clean, abs=1)


def test_many_trains_at_once_are_judged_as_each_alone():
    whole_s = regular(1, 10, 0, 20)
    many = Train(whole_s[:120])
    others_s = whole_s[120:], regular(2, 9, 0, 9), at_random(1, 30, 12), whole_s[-1:]
    others = [*map(Train, others_s)]
    assert timings_nats(many, others) == pytest.approx([timing_nats(o, many) for o in others])


def test_a_few_strangers_cost_a_very_distinct_unit_none_of_its_bursts():
    random = np.random.default_rng(0)
    within_s = np.cumsum(np.abs(random.normal(0.018, 0.007, (30, 10))), axis=1)
    train_s = (np.arange(30)[:, None] * 0.6 + within_s).ravel()
    margins, left_over = np.full(train_s.size, 250.0), np.ones(train_s.size)
    found = probabilities(train_s, margins, left_over, train_s, train_s[50:54] + 0.004)
    assert found.min() > 0.5
