import numpy as np
import pytest
from two_units import LAGS, overlapping_pair, shape

from muapt.engine.analysis.muap.potentials import (
    overlapping_units,
    read_potentials,
    template_change,
)
from muapt.engine.model import (
    Template,
    Unit,
)


def test_a_superposed_potential_regains_its_shape_when_the_others_are_subtracted():
    recording, decomposition = overlapping_pair()
    times_s = decomposition.train(1)
    raw, alone = (
        read_potentials(recording, decomposition, 1, times_s, 30, alone=each)[:, 0]
        for each in (False, True)
    )
    assert overlapping_units(decomposition.firings, 1, times_s) == [(), (2,)]
    assert raw[1] == pytest.approx(shape(1, LAGS) + shape(2, LAGS - 7.3), abs=0.005)
    assert alone == pytest.approx(np.stack([shape(1, LAGS)] * 2), abs=0.005)


def test_a_template_that_grows_by_half_is_half_its_norm_from_the_first():
    unit = Unit(1, (Template(0, [[1, 0, -1]]), Template(5, [[0, 1.5, 0, -1.5, 0]])))
    sizes_mv, distances = template_change(unit)
    assert (sizes_mv.tolist(), distances.tolist()) == ([2, 3], pytest.approx([0, 0.5]))
