import numpy as np
import pytest

from muapt.engine.conditioning.power_spectrum import power_db
from muapt.engine.model import (
    Band,
    Channel,
    Recording,
)


def test_white_noise_has_its_known_density_and_loses_6_db_at_the_corner():
    noise = np.random.default_rng(5).normal(size=60_000)
    recording = Recording("white", (Channel.from_array("a", "emg", "mV", 10_000, noise),))
    frequency_hz, raw_db = power_db(recording, Band(None))
    assert np.median(raw_db) == pytest.approx(10 * np.log10(1 / 5000), abs=0.2)
    loss_db = raw_db - power_db(recording, Band(1000))[1]
    assert np.interp(1000, frequency_hz, loss_db) == pytest.approx(6.02, abs=0.01)
