"""Which channels are EMG, amplitudes that no muscle gives, and what `info` says of it all."""

import json
import re

import numpy as np
import pytest
from reading_checks import MV, asked, assert_emg, warned

from muapt.engine import MuaptError, read_recording

PULSES = (np.arange(1280) % 400 == 200) * 5.0


@pytest.fixture
def table(tmp_path):
    def save(columns):
        values = np.column_stack([np.arange(1280) / 1e4, *columns.values()])
        header = ",".join(["time (s)", *columns])
        np.savetxt(tmp_path / "a.csv", values, "%.9g", ",", header=header, comments="")
        return tmp_path / "a.csv"

    return save


def test_no_other_voltage_is_added_to_a_channel_named_emg(table):
    path = table({"Aux (mV)": -MV, "EMG (mV)": MV})
    assert_emg(read_recording(path), 10000, MV)
    assert warned(read_recording(path), "Aux is not taken as EMG. --channels")
    assert_emg(read_recording(path, channels="1,2"), 10000, -MV, MV)
    assert_emg(read_recording(table({"Aux (mV)": -MV, "EMG": MV})), 10000, MV)
    assert_emg(read_recording(table({"Soleus (mV)": -MV, "Tibialis (mV)": MV})), 10000, -MV, MV)


def test_a_train_of_pulses_is_not_emg_whatever_its_name(table):
    assert_emg(read_recording(table({"a (V)": PULSES, "b (mV)": MV})), 10000, MV)
    assert asked(table({"a (V)": PULSES}))[0] == "channels"


def test_an_amplitude_that_no_muscle_gives_is_mended_by_the_gain(table, muapt):
    path = table({"EMG (V)": 0.4 * MV, "Force (V)": MV})
    assert re.search(r"reaches 1\.[23] V, which no muscle gives", muapt("info", path).err)
    recording = read_recording(path, gain=400)
    assert_emg(recording, 10000, MV)
    assert (recording.warnings, recording.force.read()[0]) == ((), np.float32(MV[0]))
    assert warned(read_recording(path, unit="nV"), "less than an electrode's noise")
    with pytest.raises(MuaptError, match="--gain 0"):
        read_recording(path, gain=0)


def test_info_says_where_the_rate_the_unit_and_the_kinds_came_from(table, muapt):
    def origins(*flags):
        channels = json.loads(muapt("info", path, "--json", *flags).out)["channels"]
        return [(each["rate_from"], each["unit_from"], each["kind_from"]) for each in channels]

    path = table({"EMG (uV)": 1000 * MV, "Plate (N)": MV})
    assert origins() == [
        ("its time column", "the header (uV)", "its name"),
        ("its time column", "the header", "its unit"),
    ]
    flags = "--rate", "2e4", "--unit", "mV", "--gain", "1000", "--channels", "1"
    assert origins(*flags)[0] == ("--rate", "--unit (mV), over --gain 1000", "--channels")
    assert re.search(r"EMG .* time column +header \(uV\) +name", muapt("info", path).out)


def test_events_follow_a_corrected_rate(tmp_path):
    rows = [f"{mv}" + ",go" * (i == 100) for i, mv in enumerate(MV)]
    (tmp_path / "a.csv").write_text("\n".join(["Fs = 1000", "EMG (mV),note", *rows]))
    assert read_recording(tmp_path / "a.csv", rate_hz=2000).events[0].time_s == pytest.approx(0.05)


def test_the_labs_layouts_read_as_listed(shared):
    folder = shared / "data" / "files"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        recording = read_recording(folder / name)
        assert recording.rate_hz == pytest.approx(expected["rate_hz"], rel=1e-12), name
        assert recording.samples == expected["samples"], name
        assert (recording.force and recording.force.name) == expected.get("force"), name
        for channel, rms_mv in zip(recording.emg_channels, expected["rms_mv"], strict=True):
            found_mv = np.sqrt(np.nanmean(channel.read() ** 2))
            assert rms_mv is None or found_mv == pytest.approx(rms_mv, rel=1e-4), name
