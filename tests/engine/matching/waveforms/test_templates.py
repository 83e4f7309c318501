import numpy as np
import pytest
from pulses import pulse, train_s

from muapt.engine.conditioning.filters import read_filtered
from muapt.engine.matching.waveforms.interpolation import place
from muapt.engine.matching.waveforms.templates import average_templates
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit

RATE_HZ = 10_000
BLANK = (Template(0.0, np.zeros((1, 1))),)


def recorded(*units):
    """Return 14 s that hold each (pace, times, gains), with no noise."""
    values = np.zeros((1, 14 * RATE_HZ), np.float32)
    for pace, times_s, gains in units:
        waves = np.multiply.outer(gains * np.ones(len(times_s)), pulse(np.arange(-30, 31), pace))
        place(values, waves[:, None], np.asarray(times_s) * RATE_HZ)
    return Recording("drawn", (Channel.from_array("EMG", "emg", "mV", RATE_HZ, values[0]),))


def filtered_pulse(pace, half):
    alone, band = recorded((pace, [1.0], 1)), Decomposition().settings.band
    return read_filtered(alone, band, RATE_HZ - half, RATE_HZ + half + 1)


def test_a_template_is_the_units_own_potential_although_others_overlap_it():
    first_s = train_s(1, 130)
    second_s = train_s(2, 130)
    second_s[::4] = first_s[::4] + 0.0004
    firings = Firings.of(first_s, 1).plus(Firings.of(second_s, 2))
    given = Decomposition(units={i: Unit(i, BLANK) for i in (1, 2, 3)}, firings=firings)
    found = average_templates(recorded((0.8, first_s, 1), (1.4, second_s, 1)), given)
    for id_, pace in ((1, 0.8), (2, 1.4)):
        template = found.units[id_].template_at(10)
        np.testing.assert_allclose(template.wave, filtered_pulse(pace, template.half), atol=0.03)
    assert found.units[3] == given.units[3] and found.firings == firings


def test_templates_follow_a_growing_potential_and_only_for_the_chosen_units():
    times_s = train_s(1, 138)
    recording = recorded((0.8, times_s, 1 + times_s / 14))
    given = Decomposition(units={1: Unit(1, BLANK)}, firings=Firings.of(times_s, 1))
    unit = average_templates(recording, given).units[1]
    gains = [unit.template_at(t).wave.max() / filtered_pulse(0.8, 5).max() for t in (2, 12)]
    assert gains == pytest.approx([1 + 2 / 14, 1 + 12 / 14], rel=0.05)
    assert average_templates(recording, given, units=[]) == given
