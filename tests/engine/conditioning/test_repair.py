"""Undoing wrap-around and filling in clipped peaks, against the signal as it was."""

from dataclasses import replace

import numpy as np
import pytest
from known_trains import drawn, potential, recording_of, regular

from muapt.engine.conditioning.repair import repair


def signal(hz):
    return drawn(3, (potential(hz, 0.4, 1.0, 0.0008), regular(1, 12, 0, 3))).read_emg()[0]


@pytest.mark.parametrize("hz", [400, 1100])  # the second steps by more than half the range
def test_wrap_around_is_undone_in_any_range_of_samples(hz):
    values = signal(hz)
    wrapped = recording_of((values + 0.6) % 1.2 - 0.6)
    wrapped = replace(wrapped, channels=(replace(wrapped.channels[0], clips_at=(-0.6, 0.6)),))
    repaired = repair(wrapped)
    assert [fault.kind for fault in repaired.faults] == ["wrapped"]
    np.testing.assert_allclose(repaired.recording.read_emg()[0], values, atol=1e-5)
    np.testing.assert_allclose(
        repaired.recording.read_emg(905, 9000)[0], values[905:9000], atol=1e-5
    )


def test_clipped_peaks_are_filled_beyond_the_limit_and_nothing_else_changes():
    values = signal(400)
    clipped, lost = np.clip(values, -0.5, 0.5), np.abs(values) >= 0.5
    repaired = repair(recording_of(clipped))
    filled = repaired.recording.read_emg()[0]
    np.testing.assert_array_equal(repaired.outward(0, values.size)[0], lost * np.sign(values))
    np.testing.assert_array_equal(filled[~lost], values[~lost])
    assert (np.abs(filled[lost]) >= 0.5).all()
    assert np.square(filled - values).sum() < 0.5 * np.square(clipped - values).sum()


def test_a_sound_recording_is_left_as_it_is():
    values = signal(1100)
    repaired = repair(recording_of(values))
    assert not repaired.faults and repaired.outward(0, 100) is None
    np.testing.assert_array_equal(repaired.recording.read_emg()[0], values)
