import math

import numpy as np
import pytest

from muapt.engine.matching.guided.acceptance import AcceptanceRegion, compare, weighted_error
from muapt.engine.matching.guided.alignment import Aligner, core_of
from muapt.engine.matching.guided.detection import running_max
from muapt.engine.matching.guided.template_updates import averaged
from muapt.engine.model import Match, Template


def test_gain_and_shape_error_are_the_parts_along_and_across_the_template():
    # s·r = 50, |s|² = 25 and |r|² = 125, so A = 2 and XN² = 5 − 4. |r − s|² = 9 + 16 + 25.
    match = compare(np.array([[6.0, 8.0], [5.0, 0.0]]), np.array([[3.0, 4.0], [0.0, 0.0]]))
    assert (match.gain, match.shape_error, match.error) == pytest.approx((2, 1, 50 / 25))


def test_a_rare_firing_costs_the_weight_times_its_log_prior():
    assert weighted_error(0.1, math.exp(-3), 0.02) == pytest.approx(0.16)


@pytest.mark.parametrize(
    ("gain", "shape_error", "accepted"),
    [(1.2, 0.3, True), (1.31, 0, False), (0.69, 0, False), (1, 0.41, False), (1.28, 0.38, False)],
)
def test_each_of_the_three_bounds_limits_the_acceptance_region(gain, shape_error, accepted):
    assert AcceptanceRegion(0.3, 0.4, 0.45).accepts(Match(gain, shape_error)) == accepted


def test_a_waveforms_weight_in_the_template_falls_to_a_quarter_and_stays():
    template, seen = Template(0, [[12.0]]), []
    for _ in range(4):
        template = averaged(template, np.zeros((1, 1), np.float32))
        seen.append(template.wave.item())
    assert seen == pytest.approx([6, 4, 3, 2.25])


def test_a_shortened_template_leaves_out_tails_and_noise():
    assert core_of(np.array([[0, 9, 0, 0, 30, 100, 40, 10, 5]])) == slice(3, 8)
    assert core_of(np.array([[3, 0, 0, 0, 1, 9, 5, 0, 3]])) == slice(4, 8)


@pytest.mark.parametrize("delay", [-1.3, 0.0, 0.45])
def test_alignment_finds_a_delay_between_samples(delay):
    def spike(samples):
        return (samples * np.exp(-(samples**2) / 8))[None].astype(np.float32)

    aligner = Aligner(0.9 * spike(np.arange(-40, 41) - delay), 10_000)
    centre, match = aligner.align(spike(np.arange(-15, 16)), slice(9, 22), 42)
    assert centre == pytest.approx(40 + delay, abs=0.02)
    assert match.gain == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize("reach", [1, 4, 30])
def test_the_running_maximum_equals_the_obvious_one(reach):
    values = np.random.default_rng(0).random(25)
    expected = [values[max(at - reach, 0) : at + reach + 1].max() for at in range(25)]
    assert running_max(values, reach).tolist() == expected
