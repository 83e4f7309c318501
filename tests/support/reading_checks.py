"""The samples that tests write to binary files, and checks of what is read back."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from muapt.engine import read_recording
from muapt.engine.model import MissingOptionError

STEPS = np.random.default_rng(0).integers(-3000, 3000, 1280).astype(np.int16)
MV = STEPS / 1000
PAUSED = np.r_[MV[:640], np.full(640, np.nan), MV[640:]]
PAUSED_STAMPS = np.r_[0:640, 1280:1920]


def assert_emg(recording, rate_hz, *channels):
    assert recording.rate_hz == rate_hz
    assert_allclose([c.read() for c in recording.emg_channels], channels, atol=2e-4)
    assert_allclose(recording.emg_channels[0].read(131, 517), channels[0][131:517], atol=2e-4)


def warned(recording, words):
    return any(words in warning for warning in recording.warnings)


def asked(path, **options):
    with pytest.raises(MissingOptionError) as caught:
        read_recording(path, **options)
    return caught.value.option, caught.value.choices


def events_of(recording):
    return [(round(event.time_s, 9), event.label, event.channel) for event in recording.events]
