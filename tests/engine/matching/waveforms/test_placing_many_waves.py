"""Waves of any lengths, placed together."""

import numpy as np

from muapt.engine.matching.waveforms.interpolation import BATCH, place, place_each


def test_waves_placed_together_give_the_very_samples_of_one_at_a_time():
    rng = np.random.default_rng(0)
    together, singly = np.zeros((2, 3, 400), np.float32)
    waves = [
        rng.normal(size=(3, 2 * half + 1)).astype(np.float32)
        for half in rng.integers(0, 30, 2 * BATCH + 1)
    ]
    centres = rng.uniform(-50, 450, len(waves)).tolist()
    place_each([(together, wave, centre) for wave, centre in zip(waves, centres, strict=True)])
    for wave, centre in zip(waves, centres, strict=True):
        place(singly, wave, centre)
    assert singly.any()
    np.testing.assert_array_equal(together, singly)
