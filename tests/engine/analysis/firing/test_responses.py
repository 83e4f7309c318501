"""Responses whose answer is known: by hand, from a model neuron, and from a real reflex."""

import numpy as np
import pytest

from muapt.engine import MuaptError
from muapt.engine.analysis.firing.responses import ResponseOptions, measure_response
from muapt.engine.analysis.signal.triggers import trigger_times_s
from muapt.engine.model import Channel

OPTIONS = ResponseOptions()
EVENTS_S = 2 + np.cumsum(np.random.default_rng(1).uniform(0.8, 1.2, 100))


def tonic_s(seed, count=1100):
    return np.cumsum(np.random.default_rng(seed).normal(0.1, 0.015, count))


def neuron_s(step):
    """Return the firings of a neuron that climbs to 1 in 0.1 s, and is moved 30 ms after events."""
    times_s, last_s = [], 0.0
    for interval_s in np.diff(tonic_s(2)):
        due_s = last_s + interval_s
        for input_s in (EVENTS_S + 0.0305)[
            (last_s < EVENTS_S + 0.0305) & (due_s > EVENTS_S + 0.0305)
        ]:
            due_s = max(due_s - 0.1 * step, input_s)
        times_s.append(last_s := due_s)
    return np.array(times_s)


def test_the_histogram_and_its_sum_by_hand():
    events_s = np.arange(2.0, 32.0, 3)
    train_s = np.sort(
        np.r_[events_s - 0.45, events_s - 0.035, events_s + 0.015, events_s[:4] + 0.04]
    )
    found = measure_response(train_s, events_s, ResponseOptions(50, 50, 10))
    assert found.counts.tolist() == [0, 10, 0, 0, 0, 0, 10, 0, 0, 4]
    sums = [-0.2, 0.6, 0.4, 0.2, 0, -0.2, 0.6, 0.4, 0.2, 0.4]
    assert found.histogram_sum.values == pytest.approx(sums)
    assert found.histogram_sum.error_box == pytest.approx(0.6)
    assert found.background_hz == pytest.approx(20)
    assert found.rate_hz[:3] == pytest.approx([1 / 0.415, 20, 40])
    assert found.latency_ms[:3] == pytest.approx([-35, 15, 40])


def test_an_excitation_has_the_latency_and_size_of_its_input():
    found = measure_response(neuron_s(0.3), EVENTS_S, OPTIONS)
    first = found.histogram_sum.deflections[0]
    assert (first.onset_ms, first.end_ms) == (30, 31)
    assert first.size == pytest.approx(0.3, abs=0.1)  # the share that is within 0.3 of threshold
    faster = found.frequency_sum.deflections[0]
    assert faster.onset_ms == pytest.approx(30, abs=2)
    assert faster.size > 0


def test_an_inhibition_is_a_silence_from_its_latency():
    first = measure_response(neuron_s(-0.4), EVENTS_S, OPTIONS).histogram_sum.deflections[0]
    assert (first.onset_ms, first.end_ms) == pytest.approx((30, 70), abs=4)
    assert first.size == pytest.approx(-0.4, abs=0.06)


def test_a_unit_that_only_the_stimulus_makes_fire_responds():
    found = measure_response(EVENTS_S[::4] + 0.0325, EVENTS_S, OPTIONS)
    assert found.histogram_sum.deflections[0].onset_ms == 32
    assert not found.frequency_sum.deflections


def test_firings_that_the_artefact_hides_are_no_response():
    train_s = tonic_s(3)
    since_s = train_s - np.r_[-1, EVENTS_S][np.searchsorted(EVENTS_S, train_s)]
    sums = measure_response(train_s[since_s > 0.025], EVENTS_S, OPTIONS).histogram_sum
    assert not sums.deflections
    assert sums.hidden_ms == pytest.approx(25, abs=3)


@pytest.mark.parametrize("events_s", [EVENTS_S, np.arange(2, 52, 0.5)], ids=["random", "periodic"])
def test_unrelated_trains_have_no_response_and_even_p_values(events_s):
    found = [measure_response(tonic_s(seed), events_s, OPTIONS) for seed in range(20)]
    sums = [each for one in found for each in (one.histogram_sum, one.frequency_sum)]
    assert not any(each.deflections for each in sums)
    assert np.mean([each.p_value for each in sums]) == pytest.approx(0.5, abs=0.15)


def test_the_soleus_reflex_begins_at_38_to_40_ms_and_shuffling_removes_it(shared):
    train_s, events_s = (
        np.loadtxt(shared / "data" / "reflex" / name, delimiter=",", skiprows=1, usecols=0)
        for name in ("soleus-firings.csv", "soleus-stimuli.csv")
    )
    for options in OPTIONS, ResponseOptions(300, 100, 2):
        first = measure_response(train_s, events_s, options).histogram_sum.deflections[0]
        assert 38 <= first.onset_ms <= 40
        assert first.size > 0
    for seed in range(5):
        moved_s = events_s[0] + np.random.default_rng(seed).permutation(np.diff(events_s)).cumsum()
        assert not measure_response(train_s, moved_s, OPTIONS).histogram_sum.deflections


@pytest.mark.parametrize(
    ("rest", "pulse", "width"), [(0, 5, 2), (5, 0, 10), (0, -1, 1), (0, 5, 600)]
)
def test_a_trigger_is_timed_where_it_leaves_its_resting_level(rest, pulse, width):
    values = np.random.default_rng(0).normal(rest, 0.01, 3500)
    for start in 500, 1500, 2500:
        values[start : start + width] = pulse
    found_s = trigger_times_s(Channel.from_array("t", "other", "V", 1000, values))
    assert found_s == pytest.approx([0.5, 1.5, 2.5])


@pytest.mark.parametrize(
    "values", [np.zeros(99), np.random.default_rng(0).normal(size=999), np.arange(999), []]
)
def test_a_channel_without_pulses_is_refused(values):
    with pytest.raises(MuaptError, match="no clear pulses"):
        trigger_times_s(Channel.from_array("t", "other", "V", 1000, values))
