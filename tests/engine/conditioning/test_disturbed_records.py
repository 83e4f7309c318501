"""A moving needle or a short artefact must not spoil the rest of a record."""

import numpy as np
import pytest
from known_trains import RATE_HZ, drawn, potential, recording_of, regular

from muapt.engine.conditioning.swings import swinging_stretches_s
from muapt.engine.conditioning.whitening import WhitenedSignal

CLOCK_S = np.arange(12 * RATE_HZ) / RATE_HZ


def contraction(start_s=0, stop_s=12):
    return drawn(12, (potential(600), regular(1, 40, start_s, stop_s))).read_emg()[0]


def swing(start_s, stop_s):
    return 4 * np.sin(2 * np.pi * 2 * CLOCK_S) * (start_s < CLOCK_S) * (stop_s > CLOCK_S)


def test_a_stretch_of_large_swings_is_found():
    (found_s,) = swinging_stretches_s(recording_of(contraction() + swing(3, 6)), 0, 12)
    assert found_s == pytest.approx((3, 6), abs=0.2)


@pytest.mark.parametrize(
    "channels",
    [
        [contraction() + swing(3, 3.5)],  # a knock
        [contraction() + swing(0, 12)],  # the record's ordinary state
        [20 * contraction(3, 6)],  # activity between rests
        [contraction() + swing(3, 6), contraction()],  # one loose wire
    ],
)
def test_other_disturbances_are_no_such_stretch(channels):
    assert swinging_stretches_s(recording_of(*channels), 0, 12) == []


def test_a_short_loud_artefact_hardly_changes_the_whitening():
    values = contraction()
    burst = np.random.default_rng(1).normal(0, 20, values.size) * (CLOCK_S > 11.8)
    clean, spoilt = (WhitenedSignal(recording_of(each)) for each in (values, values + burst))
    assert spoilt.rate_hz == clean.rate_hz
    assert np.corrcoef(clean.read(0, 20_000)[0], spoilt.read(0, 20_000)[0])[0, 1] > 0.99
