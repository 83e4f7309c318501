"""The checks that every recording's signal passes."""

import json
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.conditioning.faults import BLOCK_SAMPLES, MAX_PLACES, find_faults
from muapt.engine.model import Channel, Recording

RATE_HZ = 10_000


def noise(samples=30_000):
    return np.random.default_rng(1).normal(0, 0.01, samples)


def faults_of(values, kind="emg", clips_at=None):
    channel = replace(Channel.from_array("a", kind, "mV", RATE_HZ, values), clips_at=clips_at)
    return {fault.kind: fault for fault in find_faults(Recording("r", (channel,)))}


def with_bump(height, at=10_000):
    values = noise()
    values[at - 50 : at + 51] += height * np.hanning(101)
    return values


def test_a_sound_recording_has_no_fault(recording):
    assert find_faults(recording) == ()


@pytest.mark.parametrize(("value", "kind"), [(np.nan, "missing"), (np.inf, "missing"), (0, "flat")])
def test_a_gap_across_two_blocks_is_one_place(value, kind):
    values = noise(2 * BLOCK_SAMPLES)
    values[BLOCK_SAMPLES - 300 : BLOCK_SAMPLES + 400] = value
    (fault,) = faults_of(values).values()
    assert (fault.kind, fault.count) == (kind, 1)
    assert fault.places_s[0] == pytest.approx((13.0772, 13.1472), abs=1.5e-4)


def test_places_past_the_limit_are_counted():
    values = noise()
    values[::10] = np.nan
    fault = faults_of(values)["missing"]
    assert (fault.count, len(fault.places_s)) == (3000, MAX_PLACES)
    assert "2,997 more" in fault.message


@pytest.mark.parametrize(("value", "kind"), [(0.5, "dead"), (np.nan, "empty")])
def test_a_channel_without_signal_is_named(value, kind):
    assert list(faults_of(np.full(5000, value))) == [kind]


@pytest.mark.parametrize("clips_at", [None, (-1, 1), (-5, 5)])
def test_clipping_is_found_wherever_the_converter_ends(clips_at):
    (fault,) = faults_of(np.clip(with_bump(2), -1, 1), clips_at=clips_at).values()
    assert fault.kind == "clipped"
    assert fault.places_s[0] == pytest.approx((0.9975, 1.0025), abs=3e-4)


def test_a_coarse_sine_is_not_clipped():
    assert not faults_of(np.round(100 * np.sin(np.arange(30_000) / 40)))


@pytest.mark.parametrize("clips_at", [None, (-1, 1)])
def test_wrap_around_is_found_with_or_without_a_stated_range(clips_at):
    values = (with_bump(1.1) + 1) % 2 - 1
    assert faults_of(values, clips_at=clips_at)["wrapped"].places_s[0][0] == pytest.approx(1, 0.01)


def test_a_force_may_rest_and_hold():
    assert not faults_of(np.clip(np.linspace(-20, 40, 30_000), 0, 20), "force")


def test_info_reports_the_wrapping_of_the_neuropathy_record_only(muapt, shared):
    def kinds(name):
        result = muapt("info", shared / f"data/physionet/emg_{name}.hea", "--json")
        return [fault["kind"] for fault in json.loads(result.out)["faults"]]

    assert [kinds(name) for name in ("healthy", "myopathy", "neuropathy")] == [[], [], ["wrapped"]]


def with_channel(simulation, values):
    extra = Channel.from_array("extra", "emg", "mV", RATE_HZ, values)
    return Recording("r", (*simulation.recording.emg_channels, extra))


@pytest.mark.parametrize("gain", [1, -0.5])
def test_a_copy_of_a_channel_is_named_with_its_original(simulation, gain):
    original = simulation.recording.emg_channels[1]
    (fault,) = find_faults(with_channel(simulation, gain * original.read() + 0.2))
    assert fault.message.startswith(f"extra repeats {original.name}. ")


@pytest.mark.parametrize(("gain", "kinds"), [(50, ["noisy"]), (1, [])])
def test_a_channel_without_potentials_is_at_fault_only_if_it_is_loud(simulation, gain, kinds):
    faults = find_faults(with_channel(simulation, gain * noise(simulation.recording.samples)))
    assert [fault.kind for fault in faults] == kinds


def test_a_channel_at_a_higher_gain_is_not_noisy(simulation):
    louder = 50 * simulation.recording.read_emg()[0, ::-1]
    assert find_faults(with_channel(simulation, louder)) == ()
