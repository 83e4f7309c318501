import numpy as np
import pytest

from muapt.engine.analysis.signal.samples import channel_rms
from muapt.engine.model import Channel


def rms(values):
    return channel_rms(Channel.from_array("needle", "emg", "mV", 1000, values))


def test_rms_covers_a_long_channel_and_keeps_its_offset():
    assert rms(np.repeat([0.0, 2.0], [1_500_000, 500_000])) == pytest.approx(1)


def test_rms_leaves_out_missing_samples():
    assert rms([3, np.nan, -3]) == 3
    assert rms([np.nan]) is None
