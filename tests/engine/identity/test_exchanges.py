"""Two look-alike units whose firings were exchanged for a while."""

import numpy as np
from known_trains import regular

from muapt.engine.identity.exchanges import relabelled


def pair(one_s, other_s, apart_sd, drift_sd=0.0):
    """Return the times of both, their potentials, and which are the other's."""
    times_s = np.concatenate([one_s, other_s])
    order = np.argsort(times_s)
    times_s, side = times_s[order], order >= one_s.size
    flat = np.random.default_rng(0).normal(size=(times_s.size, 12))
    flat[:, 0] += apart_sd * side + drift_sd * times_s / 10
    return times_s, flat.astype(np.float32), side


def test_runs_of_exchanged_firings_go_back():
    times_s, flat, side = pair(regular(1, 11, 0, 10), regular(2, 12, 0, 10), 3.5)
    runs = (np.abs(times_s - 3) < 0.3) | (np.abs(times_s - 7) < 0.4)
    assert runs.mean() > 0.12
    assert (relabelled(times_s, flat, side ^ runs) != side).mean() < 0.02


def test_a_newly_recruited_unit_gives_back_the_start_of_the_other():
    times_s, flat, side = pair(regular(1, 11, 0, 10), regular(2, 12, 3, 10), 8)
    assert np.array_equal(relabelled(times_s, flat, side | (times_s < 3)), side)


def test_a_unit_that_drifts_into_the_shape_of_a_silent_one_keeps_its_firings():
    times_s, flat, side = pair(regular(1, 11, 0, 10), regular(2, 12, 0, 4), 8, drift_sd=20)
    assert relabelled(times_s, flat, side) is None
