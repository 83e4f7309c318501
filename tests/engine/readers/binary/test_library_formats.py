"""BIOPAC, Axon, C3D, TDMS, NWB, Spike2's .smrx and Open Ephys's older files."""

import struct
import sys
from datetime import UTC, datetime
from importlib import import_module

import ezc3d
import nptdms
import numpy as np
import pynwb
import pytest
from binary_writers import write_abf, write_acq, write_continuous
from numpy.testing import assert_allclose
from reading_checks import MV, PAUSED, PAUSED_STAMPS, STEPS, asked, assert_emg, events_of, warned

from muapt.engine import MuaptError, read_recording
from muapt.engine.readers.binary.trial_read import after_trial


def acq(path):
    channels = [("EMG", "µV".encode("latin-1"), 1, STEPS), ("Grip", b"kg", 10, STEPS[:128])]
    return write_acq(path, channels, [(200, "go")])


def abf(path, starts_us=(1000, 65_000)):
    steps = np.c_[STEPS, -STEPS]
    return write_abf(path, steps, ["IN 0", "Force"], ["µV", "N"], starts_us, [(11_000, "go")])


def c3d(path):
    file = ezc3d.c3d()
    point, analog = file["parameters"]["POINT"], file["parameters"]["ANALOG"]
    point["RATE"]["value"], analog["RATE"]["value"] = [100], [2000]
    point["LABELS"]["value"], analog["LABELS"]["value"] = ["knee"], ["Biceps", "Fz", "Spare"]
    analog["UNITS"]["value"] = ["V", "N", "V"]
    analog["DESCRIPTIONS"]["value"] = ["Analog EMG::Voltage", "Plate", ""]
    file["header"]["points"]["first_frame"] = 50
    file["data"]["points"] = np.ones((4, 1, 64))
    file["data"]["analogs"] = np.array([[MV / 1000, STEPS, MV]])
    file.add_event([0, 0.75], "Left", "Foot Strike")
    file.write(str(path))
    return path


def tdms(path, *groups):
    timing = {"wf_increment": 1 / 24000, "wf_start_offset": 0.0}
    with nptdms.TdmsWriter(path) as writer:
        for group in groups or ("Untitled",):
            for half in np.split(MV, 2):
                emg = half / 1000 * (-1 if group == "two" else 1)
                channel = nptdms.ChannelObject(group, "ai0", emg, timing | {"unit_string": "Volts"})
                writer.write_segment([channel])
    return path


def nwb(path):
    file = pynwb.NWBFile("a test", "a", datetime(2020, 1, 1, tzinfo=UTC))
    group = file.create_electrode_group("wires", "two", "biceps", file.create_device("amplifier"))
    for _ in range(2):
        file.add_electrode(group=group, location="biceps")
    series = pynwb.ecephys.ElectricalSeries(
        name="raw",
        data=np.c_[STEPS, STEPS],
        electrodes=file.create_electrode_table_region([0, 1], "both"),
        timestamps=5 + PAUSED_STAMPS / 30000,
        conversion=1e-6,
        channel_conversion=[1.0, -2.0],
    )
    file.add_acquisition(series)
    force = pynwb.TimeSeries(
        name="load", data=MV[:50], unit="newtons", rate=50.0, starting_time=4.0
    )
    file.add_acquisition(force)
    uneven = np.cumsum(np.random.default_rng(0).exponential(1, 99))
    file.add_acquisition(pynwb.TimeSeries(name="licks", data=uneven, unit="n/a", timestamps=uneven))
    file.add_trial(start_time=5.01, stop_time=5.02)
    with pynwb.NWBHDF5IO(path, "w") as io:
        io.write(file)
    return path


def spike2(path):
    """Write with CED's own library. A tick is 10 µs."""
    son = pytest.importorskip("sonpy")
    file = son.SonFile(str(path), nChans=32)
    file.SetTimeBase(1e-5)
    file.SetWaveChannel(0, 5, son.DataType.Adc)
    file.SetChannelScale(0, 6.5536)
    file.SetChannelUnits(0, "mV")
    file.WriteInts(0, STEPS[:640].tolist(), 100)
    file.WriteInts(0, STEPS[640:].tolist(), 100 + 5 * 1280)
    file.SetEventChannel(1, 1.0, son.DataType.EventRise)
    file.WriteEvents(1, [1100])
    file.SetTextMarkChannel(2, 1.0, 20)
    file.WriteTextMarks(2, [son.TextMarker("ramp", 2100)])
    file.SetMarkerChannel(3, 1.0)
    file.WriteMarkers(3, [son.DigMark(3100, ord("s"))])
    for index, title in enumerate(("EMG", "Stim", "Memo", "Keyboard")):
        file.SetChannelTitle(index, title)
    return path


def test_biopac_channels_keep_their_rates_and_microvolts(tmp_path):
    recording = read_recording(acq(tmp_path / "a.acq"))
    assert_emg(recording, 20000, MV / 2)
    assert (recording.force.rate_hz, recording.force.unit) == (2000, "kg")
    assert_allclose(recording.force.read(), STEPS[:128] / 2)
    assert events_of(recording) == [(0.01, "go", "markers")]


def test_axon_sweeps_and_tags_keep_their_times(tmp_path):
    recording = read_recording(abf(tmp_path / "a.abf"))
    assert_emg(recording, 20000, PAUSED / 1000)
    assert_allclose(recording.force.read(), -PAUSED, atol=1e-5)
    assert events_of(recording) == [(0.01, "go", "tags")]


def test_axon_sweeps_without_times_are_joined_with_a_warning(tmp_path):
    recording = read_recording(abf(tmp_path / "a.abf", (0, 0)), unit="mV")
    assert_emg(recording, 20000, MV)
    assert warned(recording, "end to end")


def test_a_c3d_file_gives_its_analogue_channels_and_events(tmp_path):
    recording = read_recording(c3d(tmp_path / "a.c3d"))
    assert_emg(recording, 2000, MV)
    assert [channel.kind for channel in recording.channels] == ["emg", "force", "other"]
    assert events_of(recording) == [(0.25, "Foot Strike", "Left")]
    assert not warned(recording, "header")


def test_a_c3d_file_of_another_length_than_its_header_says_so(tmp_path):
    data = (path := c3d(tmp_path / "a.c3d")).read_bytes()
    path.write_bytes(data + data[-2048:])
    assert warned(read_recording(path), "holds more")
    path.write_bytes(data[:-4000])
    assert warned(read_recording(path), "cut off")


def test_tdms_segments_are_joined_and_trials_are_asked_about(tmp_path):
    assert_emg(read_recording(tdms(tmp_path / "a.tdms")), 24000, MV)
    path = tdms(tmp_path / "b.tdms", "one", "two")
    assert asked(path) == ("variable", ("one", "two"))
    assert_emg(read_recording(path, variable="two"), 24000, -MV)
    path.write_bytes(path.read_bytes()[:-800])
    assert warned(read_recording(path, variable="two"), "cut off")


def test_a_tdms_file_without_an_interval_needs_times_or_a_rate(tmp_path):
    def write(**channels):
        with nptdms.TdmsWriter(tmp_path / "a.tdms") as writer:
            objects = [
                nptdms.ChannelObject("g", *c, {"wf_increment": 1.0}) for c in channels.items()
            ]
            writer.write_segment(objects)
        return tmp_path / "a.tdms"

    assert asked(write(emg_mv=MV))[0] == "rate_hz"
    assert_emg(read_recording(write(time_ms=np.arange(1280) / 20, emg_mv=MV)), 20000, MV)


def test_nwb_series_are_scaled_and_placed_by_their_times(tmp_path):
    recording = read_recording(nwb(tmp_path / "a.nwb"))
    assert_emg(recording, 30000, PAUSED, -2 * PAUSED)
    assert (recording.force.rate_hz, recording.force.start_s) == (50, pytest.approx(-1))
    assert events_of(recording) == [(0.01, "", "trials")]
    assert warned(recording, "licks is left out")


def test_what_ceds_library_writes_keeps_its_pauses_and_markers(tmp_path):
    recording = read_recording(spike2(tmp_path / "a.smrx"))
    assert_emg(recording, 20000, PAUSED)
    marks = [(0.01, "", "Stim"), (0.02, "ramp", "Memo"), (0.03, "s", "Keyboard")]
    assert events_of(recording) == marks


def test_any_continuous_file_or_their_folder_opens_all_of_one_take(tmp_path):
    steps, gap = np.resize(STEPS, 2048), np.full(100, np.nan)
    for name, sign in (("CH10", -1), ("CH2", 1), ("ADC1", 1)):
        write_continuous(tmp_path / f"100_{name}.continuous", sign * steps, [3000, 4124])
    edges = b"".join(struct.pack("<qhBBBBH", 3300 + 9 * n, 0, 3, 100, 1 - n, 1, 0) for n in (0, 1))
    (tmp_path / "all_channels.events").write_bytes(bytes(1024) + edges)
    (tmp_path / "messages.events").write_text("3600 needle moved\n")
    expected = np.r_[steps[:1024], gap, steps[1024:]] / 2000
    for path in (tmp_path, tmp_path / "100_ADC1.continuous"):
        recording = read_recording(path)
        assert_emg(recording, 30000, expected, -expected)
        assert [channel.name for channel in recording.channels] == ["CH2", "CH10", "ADC1"]
        assert events_of(recording) == [(0.01, "2", "TTL"), (0.02, "needle moved", "messages")]
    later = write_continuous(tmp_path / "100_CH2_2.continuous", steps, [0, 1024])
    assert asked(tmp_path)[0] == "variable"
    assert_emg(read_recording(later), 30000, steps / 2000)


WRITERS = {"a.acq": acq, "a.abf": abf, "a.c3d": c3d, "a.tdms": tdms, "a.nwb": nwb, "a.smrx": spike2}


@pytest.mark.parametrize("name", WRITERS)
def test_foreign_bytes_and_cut_headers_of_these_are_refused_in_one_line(tmp_path, name, capfd):
    path = WRITERS[name](tmp_path / name)
    for data in (b"<html>" * 500, path.read_bytes()[:40]):
        path.write_bytes(data)
        with pytest.raises(MuaptError, match=rf"\A.*{name}.*\.\Z"):
            read_recording(path)
    assert capfd.readouterr() == ("", "")


def test_a_missing_library_names_its_extra(tmp_path, monkeypatch):
    path = tdms(tmp_path / "a.tdms")
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(MuaptError, match=r"muapt\[tdms\]"):
        read_recording(path)


def test_a_library_that_crashes_on_a_file_gives_one_line(tmp_path, monkeypatch):
    (tmp_path / "crashing.py").write_text(
        "import os\n\ndef load(path):\n    os.kill(os.getpid(), 9)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(MuaptError, match="library crashes"):
        after_trial(import_module("crashing").load, tmp_path / "crashing.py")
