import numpy as np

from muapt.engine.analysis.firing.train import Train


def test_a_missed_and_an_extra_firing_are_outliers_but_a_ramp_is_not():
    ramp = np.cumsum(np.linspace(0.2, 0.04, 60))
    assert not Train(ramp).outliers.any()
    assert np.flatnonzero(Train(np.delete(ramp, 20)).outliers).tolist() == [19]
    assert np.flatnonzero(Train(np.insert(ramp, 21, ramp[20] + 0.02)).outliers).tolist() == [20]
