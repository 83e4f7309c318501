"""Tables whose rates, units and names stand around the header, as labs' programs write them."""

import json

import numpy as np
import pytest
from reading_checks import MV, asked, assert_emg, events_of, warned

from muapt.engine import MuaptError, read_recording

FORCE_N = np.arange(128) / 8


def rows(form, slow=None, values=MV):
    """Return rows at 4 kHz. Only the first 128 have the cells `slow`, of a force at 400 Hz."""

    def row(i, mv):
        text = form.format(
            i=i, s=i / 4000, mv=mv, v=f"{mv / 1e3:g}", uv=f"{mv * 1e3:g}", n=i // 10 / 8
        )
        if slow:
            text += slow.format(s=i / 400, n=i / 8) if i < 128 else slow.format(s="", n="")
        return text + "\n"

    return "".join(row(i, mv) for i, mv in enumerate(values))


@pytest.fixture
def saved(tmp_path):
    def save(text, name="a.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


def vicon(first_frame=1):
    body = "".join(
        f"{first_frame + i // 40},{i % 40},{mv / 1e3:g},2.5\n" for i, mv in enumerate(MV)
    )
    head = "Devices\n4000\n,,Wire EMG - Voltage,Plate\nFrame,Sub Frame,EMG,Fz\n,,V,N\n"
    return f"{head}{body}\nTrajectories\n100\n,,knee\nFrame,Sub Frame,X,Y\n1,0,5.5,6.5\n"


def labview(x_columns, body, interval="0.000250"):
    segment = (
        f"Channels\t1\nSamples\t640\nY_Unit_Label\tVolts\nX0\t0\nDelta_X\t{interval}\n"
        "***End_of_Header***\nX_Value\tEMG\tComment\n"
    )
    lines = body.splitlines(keepends=True)
    top = f"LabVIEW Measurement\nWriter_Version\t2\nX_Columns\t{x_columns}\n***End_of_Header***\n\n"
    return "".join([top, segment, *lines[:640], "\n", segment, *lines[640:]])


BIOPAC = "a.acq\n0.25 msec/sample\n2 channels\nEMG\nmicrovolts\nHand\nkg\n"
EMGWORKS = "Label: {} Sampling frequency: {} Number of points: 9 start: 0 Unit: {} Domain Unit: s\n"
ONE_RATE = {
    "rate below": "EMG (mV)\n4000 Hz\n" + rows("{mv}"),
    "captioned rows": "Name,EMG,Force\nUnits,uV,N\nSample rate,4000,4000\n" + rows("{uv},{n}"),
    "units above": "s,uV\ntime,EMG\n" + rows("{s},{uv}"),
    "unit in a title": "Subject 4\nUnit: µV\ntime (s),EMG\n" + rows("{s},{uv}"),
    "unit and rate below": "EMG,Force\nUnit,uV\nFs,4000\n" + rows("{uv},{n}"),
    "settings table": "frequency;count\n4000;1280\nEMG (mV);Force\n" + rows("{mv};{n}"),
    "counts below": "t (s),EMG (mV),Force\n,1280,1280\n" + rows("{s},{mv},{n}"),
    "minutes": "Time (min),EMG (mV)\n" + "".join(f"{i / 24e4:g},{v}\n" for i, v in enumerate(MV)),
    "time that counts": "Fs = 4000 Hz\nTime,EMG (mV)\n" + rows("{i},{mv}"),
    "wrapping counter": "Fs = 4000\n,mV\n" + "".join(f"{i % 256},{v}\n" for i, v in enumerate(MV)),
    "two clocks": "Time (s),EMG (mV),Clock,Force\n" + rows("{s},{mv},10:00:{s:08.5f},{n}"),
    "rows of settings": "FREQUENCY,4000\nCHANNEL_NAMES,EMG,Fz\nGAIN,1,1\nUNITS,mV,N\n"
    + rows("{mv},{n}"),
    "few times": "time (s),EMG (mV)\n"
    + "".join(f"{'' if i % 8 else i / 4000},{v}\n" for i, v in enumerate(MV)),
    "vicon": vicon(),
    "vicon with a note": vicon().replace("Devices\n", "Devices\nSubject 3\n"),
    "labview": labview("One", rows("{s:.6f}\t{v}")),
    "labview, no times": labview("No", rows("\t{v}")),
    "biopac": BIOPAC
    + "milliSec,CH1,CH2,\n,1280,1280,\n"
    + "".join(f"{i / 4},{v * 1e3:g},1.5,\n" for i, v in enumerate(MV)),
    "biopac, no times": BIOPAC + "CH1\tCH2\t\n1280\t1280\t\n" + rows("{uv}\t{n}\t"),
}
TWO_RATES = {
    "rates in the names": "EMG (mV) @ 4000 Hz,Force (N) @ 400 Hz\n" + rows("{mv}", ",{n}"),
    "times of the slower": "Fs = 4000\nEMG (mV),time (s),Force (N)\n" + rows("{mv}", ",{s},{n}"),
    "row of rates": "EMG (mV), Force (N)\n4000 Hz, 400 Hz\n" + rows("{mv}", ", {n}"),
    "captioned rates": "t (s),EMG (mV),Force (N)\nRate (kHz),4,0.4\n" + rows("{s},{mv}", ",{n}"),
    "own times": "time (s),EMG (mV),time (s),Force (N)\n" + rows("{s},{mv}", ",{s},{n}"),
    "padded with zeros": "t1,EMG (mV),t2,Force (N)\n"
    + rows("{s},{mv}", ",{s},{n}").replace(",,", ",0,0"),
    "emgworks": EMGWORKS.format("EMG", "4.0e+003", "V")
    + EMGWORKS.format("Force", "4.0e+002", "N")
    + '\nX[s],"EMG",X[s],"Force"\n'
    + rows("{s},{v}", ",{s},{n}"),
}


@pytest.mark.parametrize("form", ONE_RATE)
def test_what_the_head_states_is_used_and_is_no_sample(saved, form):
    recording = read_recording(saved(ONE_RATE[form]))
    assert_emg(recording, 4000, MV)
    assert recording.warnings == ()
    assert all(channel.start_s == 0 for channel in recording.channels)


@pytest.mark.parametrize("form", TWO_RATES)
def test_each_column_keeps_its_own_rate_and_length(saved, form):
    recording = read_recording(saved(TWO_RATES[form]), time_unit="s")
    assert_emg(recording, 4000, MV)
    assert (recording.force.rate_hz, recording.force.unit, recording.warnings) == (400, "N", ())
    np.testing.assert_array_equal(recording.force.read(), FORCE_N)


def test_a_slow_column_that_repeats_its_values_stays_in_time(saved):
    force = read_recording(saved("EMG (mV),Force (N)\n4 kHz,400 Hz\n" + rows("{mv},{n}"))).force
    assert force.samples / force.rate_hz == 0.32


def test_a_column_of_another_length_and_no_rate_is_told_of(saved):
    assert asked(saved("EMG (mV),time (s),Force (N)\n" + rows("{mv}", ",{s},{n}")))[0] == "rate_hz"
    path = saved("time (s),EMG (mV),Force (N)\n" + rows("{s},{mv}", ",{n}"))
    assert warned(read_recording(path), "Column 3 of a.csv ends early")


def test_the_columns_own_numbers_are_no_sample(saved):
    recording = read_recording(saved("0,1\n" + rows("{mv},{mv}")), rate_hz=4000)
    assert_emg(recording, 4000, MV, MV)


def test_a_counter_that_wraps_still_shows_lost_rows(saved):
    described = {
        "sampling rate": 1000,
        "sensor": ["ECG", "EMG"],
        "column": ["nSeq", "I1", "A1", "A2"],
    }
    head = f"# OpenSignals Text File Format\n# {json.dumps({'device': described})}\n# EndOfHeader\n"
    body = "".join(f"{i % 16}\t0\t{-v}\t{v}\t\n" for i, v in enumerate(MV) if i not in (47, 48))
    recording = read_recording(saved(head + body, "a.txt"))
    assert_emg(recording, 1000, np.where(np.isin(np.arange(1280), (47, 48)), np.nan, MV))
    assert recording.emg_channels[0].name == "A2"


def test_what_may_be_minutes_or_a_rounded_interval_is_asked(saved):
    path = saved("time,EMG (mV)\n" + "".join(f"{i / 24e4:g},{v}\n" for i, v in enumerate(MV)))
    assert asked(path) == ("time_unit", ("s", "min"))
    assert_emg(read_recording(path, time_unit="min"), 4000, MV)
    assert asked(saved(labview("No", rows("\t{v}"), "0.000042"), "a.lvm"))[0] == "rate_hz"
    assert warned(read_recording(saved("Time (s),EMG (mV)\n" + rows("{i},{mv}"))), "too few")


def test_remarks_in_rows_are_events_and_no_damage(saved):
    lines = rows("{s};;{mv}").splitlines()
    lines[40], lines[80] = lines[40].replace(";;", ';"Start";'), lines[80] + ";#* needle moved"
    recording = read_recording(saved("\n".join(["time (s);Marker;EMG (mV)", *lines])))
    assert_emg(recording, 4000, MV)
    assert events_of(recording) == [(0.01, "Start", "Marker"), (0.02, "needle moved", "comments")]
    assert recording.warnings == ()


def test_vicons_events_are_timed_from_the_first_frame_that_is_there(saved):
    events = "Events\n100\nSubject,Context,Name,Time (s),Description\nA,Left,Foot Off,1.25,\n\n"
    assert events_of(read_recording(saved(events + vicon(101)))) == [(0.25, "Foot Off", "Left")]


def test_spike2s_actual_rate_overrules_its_rounded_interval(saved):
    summary = '"SUMMARY"\n"1"\t"Waveform"\t"EMG"\t"mV"\t15000\t15151.515152\t1\t0\n\n'
    channels = (
        '"CHANNEL"\t"1"\n"Waveform"\n""\n"EMG"\n"mV"\t15000\n"START"\t1.0\t0.00007\n'
        + rows("{mv}")
        + '\n"CHANNEL"\t"31"\n"Marker"\n""\n"Keyboard"\n\n1.01\t"s???"\t115\t0\t0\t0\n'
    )
    recording = read_recording(saved(summary + channels))
    assert_emg(recording, 15151.515152, MV)
    assert (events_of(recording), recording.warnings) == ([(0.01, "s", "Keyboard")], ())
    assert warned(read_recording(saved(channels)), "rounded interval")


def test_an_export_of_sweeps_is_refused_by_name(saved):
    with pytest.raises(MuaptError, match="Natus"):
        read_recording(saved("[1.1 - Trace Data]\nSweep  Data(mV)<3>=0.1,0.2,0.3\n", "a.txt"))
