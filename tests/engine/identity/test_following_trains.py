"""Pieces of one unit are known by their whole potentials, though their sharp parts differ."""

import numpy as np
from known_trains import assert_finds, drawn, potential, regular

from muapt.engine.identity.pairs import relations
from muapt.engine.matching.waveforms.templates import average_templates, with_trains
from muapt.engine.methods import decompose
from muapt.engine.model import Decomposition, Settings

SLOW, OTHER_SLOW = potential(200, 0.5, 0.5, 0.002), potential(420, 2.5, 0.4, 0.0015)
EARLY_S, LATE_S, STEADY_S = regular(1, 11, 0, 4), regular(2, 9, 6, 10), regular(3, 13, 0, 10)


def recording(late_slow, late_s=LATE_S):
    return drawn(
        10,
        *((SLOW, EARLY_S), (potential(1500, 0.0, 0.15), EARLY_S)),
        *((late_slow, late_s), (potential(2600, 1.5, 0.15), late_s)),
        (potential(900, 1.0, 0.3), STEADY_S),
    )


def nats(made, *trains_s):
    found = with_trains(Decomposition(Settings()), made, [(each_s, 1.0) for each_s in trains_s])
    related = relations(made, average_templates(made, found))
    return (related.get((1, 2)) or related[2, 1]).nats


def test_a_unit_that_returns_with_another_sharp_part_is_one():
    assert nats(recording(SLOW), EARLY_S, LATE_S, STEADY_S) > 2
    found = decompose(recording(SLOW))
    assert_finds(found, [np.append(EARLY_S, LATE_S), STEADY_S], 0.9)
    assert list(found.units) == [1, 2]


def test_trains_with_other_slow_parts_stay_two():
    assert nats(recording(OTHER_SLOW), EARLY_S, LATE_S, STEADY_S) < -2
    assert_finds(decompose(recording(OTHER_SLOW)), [EARLY_S, LATE_S, STEADY_S], 0.9)


def test_units_that_fire_side_by_side_stay_two_though_their_slow_parts_agree():
    beside_s = regular(2, 9, 0, 10)
    assert nats(recording(SLOW, beside_s), EARLY_S, beside_s, STEADY_S) < -2


def test_an_early_stray_firing_does_not_hide_that_a_train_follows():
    late_s = regular(2, 11, EARLY_S[-1], 10)
    made = recording(SLOW, late_s)
    trains = [(EARLY_S, 1.0), (np.append(0.03, late_s), 1.0), (STEADY_S, 1.0)]
    found = average_templates(made, with_trains(Decomposition(Settings()), made, trains))
    assert relations(made, found)[1, 2].kind == "follows"


def test_units_that_alternate_at_one_rate_stay_two_though_their_slow_parts_agree():
    between_s = (EARLY_S[1:] + EARLY_S[:-1]) / 2 + np.random.default_rng(0).normal(0, 0.008)
    between_s[::3] += 0.02
    made = recording(SLOW, between_s)
    assert nats(made, EARLY_S, between_s, STEADY_S) < 0
