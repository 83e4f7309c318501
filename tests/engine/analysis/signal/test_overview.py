from dataclasses import replace

import numpy as np
import pytest
from two_units import overlapping_pair

from muapt.engine.analysis.signal.overview import measure_overview
from muapt.engine.analysis.signal.samples import channel_outline
from muapt.engine.model import (
    Channel,
)


def test_a_survey_after_an_edit_reads_only_there_and_shows_the_unexplained_potential():
    recording, whole = overlapping_pair()
    edited, blocks = replace(whole, firings=whole.firings[:3]), []
    after = measure_overview(
        recording, edited, measure_overview(recording, whole), lambda *_: blocks.append(1)
    )
    assert len(blocks) == 1
    assert np.array_equal(after.peak_mv, measure_overview(recording, edited).peak_mv)
    assert after.peaks_mv(np.arange(6.0))[-1] == pytest.approx([0, 0, 0, 0, 1], abs=0.005)


def test_an_outline_keeps_a_channels_own_clock_and_drops_missing_samples():
    force = replace(Channel.from_array("f", "force", "N", 10, [0, 1, np.nan, 3, 4]), start_s=1)
    times_s, values = channel_outline(force, 0, 1.29, 100)
    assert (times_s.tolist(), values.tolist()) == (pytest.approx([1, 1.1, 1.3]), [0, 1, 3])
    assert not channel_outline(force, 5, 6, 100)[0].size
