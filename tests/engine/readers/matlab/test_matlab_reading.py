import numpy as np
import pytest
from binary_writers import write_mat_7_3
from numpy.testing import assert_allclose
from reading_checks import MV, PAUSED, PAUSED_STAMPS, STEPS, asked, assert_emg, events_of, warned
from scipy.io import savemat

from muapt.engine import MuaptError, read_recording


@pytest.fixture(params=[savemat, write_mat_7_3], ids=["v5", "v7.3"])
def mat(request, tmp_path):
    def save(**variables):
        request.param(tmp_path / "a.mat", variables)
        return (tmp_path / "a.mat").rename(tmp_path / "b.MAT")

    return save


@pytest.mark.parametrize("matrix", [np.c_[MV, -MV], np.c_[MV, -MV].T])
@pytest.mark.parametrize("rate", ["Fs", "sampling_rate", "fsamp", "data_fs"])
def test_a_matlab_matrix_is_read_in_either_orientation(mat, matrix, rate):
    assert_emg(read_recording(mat(data=matrix, **{rate: 23437.5})), 23437.5, MV, -MV)


def test_a_matlab_struct_gives_names_units_and_force(mat):
    labels = np.array(["tip", "side"], object)
    trial = {"emg": np.c_[STEPS, -STEPS], "fs": 1e4, "unit": "µV", "labels": labels}
    recording = read_recording(mat(trial=trial | {"force": MV[:64], "force_fs": 500}))
    assert_emg(recording, 10000, MV, -MV)
    assert [channel.name for channel in recording.emg_channels] == ["tip", "side"]
    assert (recording.force.rate_hz, recording.force.unit) == (500, "")


def test_times_give_the_rate_and_the_pauses(mat):
    assert_emg(read_recording(mat(x=MV, t=5 + PAUSED_STAMPS / 23437.5)), 23437.5, PAUSED)
    assert_emg(read_recording(mat(x=np.c_[np.arange(1280) / 1e4, MV])), 10000, MV)
    assert_emg(read_recording(mat(x=MV, t=np.round(np.arange(1280) / 24000, 6))), 24000, MV)
    assert_emg(read_recording(mat(x=MV, time_ms=np.arange(1280) / 20)), 20000, MV)


def test_what_a_matlab_file_leaves_open_is_asked(mat):
    assert asked(mat(x=MV))[0] == "rate_hz"
    assert asked(mat(x=MV, fs=1e4, rate=2e4))[0] == "rate_hz"
    assert asked(mat(x=MV, t=np.arange(1280) / 20)) == ("time_unit", ("s", "ms"))
    path = mat(a=MV, b=-MV, fs=1e4)
    assert asked(path) == ("variable", ("a", "b"))
    assert_emg(read_recording(path, variable="b"), 10000, -MV)


def test_labchart_blocks_are_chosen_by_name(mat):
    path = mat(
        data=np.r_[MV[:640] / 1000, np.ones(8), MV[640:] / 1000, np.ones(8)],
        datastart=[[1, 649], [641, 1289]],
        dataend=[[640, 1288], [648, 1296]],
        samplerate=[[1e4, 2e4], [100, 200]],
        titles=["EMG", "Force"],
        unittext=["V", "N"],
        unittextmap=[[1, 1], [2, 2]],
    )
    assert asked(path) == ("variable", ("block1", "block2"))
    recording = read_recording(path, variable="block2")
    assert_emg(recording, 20000, MV[640:])
    assert (recording.force.rate_hz, recording.force.unit) == (200, "N")


def test_a_spike2_export_gives_all_its_waveforms(mat):
    emg = {"title": "EMG", "units": "uV", "interval": 5e-5, "start": 1.0, "values": STEPS}
    force = {"title": "Force", "units": "N", "interval": 5e-3, "start": 1.5, "values": MV[:9]}
    recording = read_recording(
        mat(Ch1=emg | {"scale": 2, "times": 1 + PAUSED_STAMPS / 2e4}, Ch2=force | {"scale": 9})
    )
    assert_emg(recording, 20000, 2 * PAUSED)
    assert recording.force.start_s == 0.5
    assert_allclose(recording.force.read(), MV[:9], atol=1e-6)


def test_exported_firings_are_not_a_recording(mat):
    with pytest.raises(MuaptError, match="holds firings"):
        read_recording(mat(template_times_ms=np.arange(99.0), force=MV, rate_hz=1e4))


def test_a_matlab_variable_of_an_unknown_type_is_refused_before_it_crashes_scipy(tmp_path):
    path = tmp_path / "a.mat"
    savemat(path, {"emg": MV, "fs": 1e4})
    data = bytearray(path.read_bytes())
    data[data.index(b"emg") + 4] = 200
    path.write_bytes(data)
    with pytest.raises(MuaptError, match="damaged variable"):
        read_recording(path)


@pytest.mark.parametrize(
    "timing",
    [
        {"isi": 0.05, "isi_units": "ms"},
        {"dt_us": 50},
        {"fs_khz": 20},
        {"t_min": np.arange(1280) / 12e5},
    ],
)
def test_a_rate_or_a_time_has_the_unit_that_is_stated_for_it(mat, timing):
    assert_emg(read_recording(mat(data=MV, **timing)), 20000, MV)


def test_emglabs_gain_divides_and_any_other_is_told_of(mat):
    signal = {"data": STEPS, "rate": 1e4, "gain": 1000, "units": "mV"}
    assert_emg(read_recording(mat(signal=signal)), 10000, MV)
    path = mat(emg=STEPS, fs=1e4, gain=1000, units="mV")
    assert warned(read_recording(path), "gain = 1000, which is not applied")
    assert read_recording(path, gain=1000).warnings == ()


def test_a_cell_of_named_vectors_is_one_recording(mat):
    names = np.array(["Time, ms", "Soleus, uV", "Sync"], object)
    cell = np.fromiter([np.arange(1280) / 20, STEPS * 1.0, MV], object)
    recording = read_recording(mat(Data=cell, channelNames=names))
    assert_emg(recording, 20000, MV)
    assert (recording.emg_channels[0].name, recording.warnings) == ("Soleus", ())


def test_rows_of_a_matrix_may_each_have_a_rate(mat):
    force = np.r_[MV[:128], np.zeros(1152)]
    path = mat(Data=np.array([MV, force]), Fs=[2000.0, 200.0], Channels=["EMG (mV)", "Force (N)"])
    recording = read_recording(path)
    assert_emg(recording, 2000, MV)
    assert (recording.force.rate_hz, recording.force.samples) == (200, 128)


def test_labcharts_version_4_gives_its_units_and_comments(tmp_path):
    blocks = {"datastart": [[1.0], [1281]], "dataend": [[1280.0], [1290]], "tickrate": 2e4}
    blocks |= {"samplerate": [[2e4], [200]], "unittextmap": [[1.0], [2]], "unittext": "VN"}
    comments = {"com": [[-1.0, 1, 200, 1, 1]], "comtext": ["go"], "titles": ["EMG  ", "Force"]}
    savemat(
        tmp_path / "a.mat", {"data": np.r_[MV / 1000, MV[:10]], **blocks, **comments}, format="4"
    )
    recording = read_recording(tmp_path / "a.mat")
    assert_emg(recording, 20000, MV)
    assert (recording.force.unit, events_of(recording)) == ("N", [(0.01, "go", "comments")])


def test_spike2s_event_channels_are_events_and_never_emg(mat):
    binned = {"title": "unit1", "interval": 5e-5, "values": (np.arange(1280) == 200).astype("u1")}
    keys = {"title": "Keyboard", "times": [0.02, 0.03], "codes": [[97, 0, 0, 0], [98, 0, 0, 0]]}
    assert asked(mat(Ch1=binned))[0] == "channels"
    wave = {"title": "a", "units": "mV", "interval": 5e-5, "values": MV}
    recording = read_recording(mat(Ch1=binned, Ch2=wave, Ch31=keys))
    assert_emg(recording, 20000, MV)
    expected = [(0.01, "", "unit1"), (0.02, "a", "Keyboard"), (0.03, "b", "Keyboard")]
    assert events_of(recording) == expected
