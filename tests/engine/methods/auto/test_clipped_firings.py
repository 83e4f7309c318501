"""Firings whose sharp parts were clipped away are found by their whole potentials."""

from dataclasses import replace

import numpy as np
import pytest
from known_trains import distances_s, drawn, potential, recording_of, regular

from muapt.engine.conditioning.prediction import beyond_limit, pulled
from muapt.engine.conditioning.whitening import WhitenedSignal
from muapt.engine.matching.waveforms.templates import with_trains
from muapt.engine.methods.auto.constraints import Constraints
from muapt.engine.methods.auto.under_clipping import with_hidden_firings
from muapt.engine.model import Decomposition, Firings, Settings, no_progress

SECONDS, LIMIT_MV = 6, 0.3
ONE_S, OTHER_S = regular(1, 11, 0.1, SECONDS), regular(2, 14, 0.1, SECONDS)
TAKEN = [10, 25, 26, 40]


def clipped(one_s=ONE_S):
    units = (potential(150, 0.3, 0.8, 0.0015), one_s), (potential(500, 1.5, 0.25, 0.001), OTHER_S)
    return np.clip(drawn(SECONDS, *units).read_emg()[0], -LIMIT_MV, LIMIT_MV)


def mended(values, one_s, kept=None):
    recording, empty = recording_of(values), Decomposition(Settings())
    found = with_trains(empty, recording, [(one_s, 0.99), (OTHER_S, 0.99)])
    given = replace(found, firings=kept) if kept else empty
    found = replace(found, firings=found.firings.plus(given.firings))
    constraints = Constraints(given, (0, SECONDS), SECONDS)
    result = with_hidden_firings(WhitenedSignal(recording), found, constraints, [], {}, no_progress)
    return result[0] if result else found


def test_missing_firings_are_found_and_the_others_stay_as_they_were():
    found = mended(clipped(), np.delete(ONE_S, TAKEN))
    assert found.train(1) == pytest.approx(ONE_S, abs=0.0002)
    np.testing.assert_array_equal(found.train(2), OTHER_S)
    confidence = found.firings.of_unit(1).confidence
    assert confidence[TAKEN].max() < np.delete(confidence, TAKEN).min()


def test_a_true_gap_stays_empty():
    fired_s = np.delete(ONE_S, TAKEN)
    np.testing.assert_array_equal(mended(clipped(fired_s), fired_s).train(1), fired_s)


def test_timing_alone_puts_no_firing_into_a_long_saturation():
    values, at = clipped(), round(ONE_S[10] * 10_000)
    values[at - 400 : at + 400] = LIMIT_MV
    assert distances_s(ONE_S[10], mended(values, np.delete(ONE_S, TAKEN)).train(1)) > 0.04


@pytest.mark.parametrize("by_operator", [False, True])
def test_a_misplaced_firing_is_moved_unless_the_operator_placed_it(by_operator):
    wrong_s, others_s = ONE_S[50] + 0.002, np.delete(ONE_S, [*TAKEN, 50])
    if by_operator:
        found = mended(clipped(), others_s, Firings.of(wrong_s, 1, 1.0, True))
    else:
        found = mended(clipped(), np.sort(np.append(others_s, wrong_s)))
    assert found.train(1)[50] == pytest.approx(wrong_s if by_operator else ONE_S[50], abs=0.0002)


def test_filled_samples_lie_beyond_the_limit_and_none_could_do_better():
    values = np.cumsum(np.random.default_rng(0).normal(size=200))
    lost, lags = np.arange(50, 90), np.array([1.0, -4, 6, -4, 1])
    change = beyond_limit(values, lags, lost, np.ones(lost.size))
    values[lost] += change
    pull = pulled(values, lags)[lost]
    assert (change >= 0).all() and 0 < np.count_nonzero(change) < lost.size
    assert np.abs(pull[change > 0]).max() < 1e-3 and pull[change == 0].min() > -1e-3
