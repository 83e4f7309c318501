"""A stretch in which the baseline swings: the units after it are the same, or others."""

import numpy as np
import pytest
from known_trains import RATE_HZ, assert_finds, drawn, potential, recording_of, regular

from muapt.engine.methods import decompose
from muapt.engine.model import FindingKind

HERE = [potential(700, 0.0, 0.5), potential(1400, 1.5, 0.4), potential(2200, 3.0, 0.3)]
THERE = [potential(1000, 3.0, 0.9), potential(1800, 0.0, 0.15), potential(2900, 1.5, 0.7)]


def with_swings(*units):
    values = drawn(11, *units).read_emg()[0]
    clock_s = np.arange(values.size) / RATE_HZ
    return recording_of(values + 5 * np.sin(4 * np.pi * clock_s) * (np.abs(clock_s - 5.5) < 1.5))


@pytest.mark.parametrize("later", [HERE, THERE], ids=["same site", "new site"])
def test_no_scrap_of_the_move_joins_a_unit_and_only_the_same_site_is_joined(later):
    random = np.random.default_rng(0)
    early_s, late_s = (
        [regular(seed, 9 + seed, *ends_s) for seed in range(3)] for ends_s in ((0, 4), (7, 11))
    )
    scraps = [(potential(hz, 0.3, 0.45), random.uniform(4.2, 6.8, 15)) for hz in (750, 1500, 2100)]
    units = [*zip(HERE + later, early_s + late_s, strict=True)]
    found = decompose(with_swings(*units, *scraps))
    same = later is HERE
    assert_finds(found, map(np.append, early_s, late_s) if same else early_s + late_s, 0.9)
    assert len(found.findings.of_kind(FindingKind.NEW_SITE)) == (not same)


def test_units_that_go_on_through_the_swings_stay_whole():
    trains = [regular(seed, 9 + seed, 0, 11) for seed in range(3)]
    assert_finds(decompose(with_swings(*zip(HERE, trains, strict=True))), trains)
