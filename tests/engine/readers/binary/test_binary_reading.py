import json
import struct
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import edfio
import neo
import numpy as np
import pytest
import soundfile
from binary_writers import intan_header, write_intan, write_mat_7_3, write_open_ephys, write_smr
from numpy.testing import assert_allclose
from reading_checks import MV, PAUSED, PAUSED_STAMPS, STEPS, asked, assert_emg, events_of, warned
from scipy.io import savemat

from muapt.engine import MuaptError, read_recording
from muapt.engine.readers import ReadOptions, read_with_options


def write_edf(path, annotations=()):
    bdf = path.suffix.lower() == ".bdf"
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(STEPS * 1.0, 1280, label="EMG", physical_dimension="uV"),
        signal(np.arange(10.0), 10, label="Force", physical_dimension="N"),
    ]
    file(signals, data_record_duration=0.5, annotations=annotations).write(path)
    return path


@pytest.mark.parametrize("name", ["a.edf", "A.BDF"])
def test_edf_signals_keep_their_own_rates(tmp_path, name):
    recording = read_recording(write_edf(tmp_path / name))
    assert_emg(recording, 1280, MV)
    assert recording.force.rate_hz == 10
    assert_allclose(recording.force.read(), np.arange(10), atol=1e-3)


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_a_discontinuous_edf_keeps_later_samples_at_their_times(tmp_path, name):
    path = write_edf(tmp_path / name)
    path.write_bytes(path.read_bytes().replace(b"DF+C", b"DF+D").replace(b"+0.5\x14", b"+1.0\x14"))
    assert_emg(read_recording(path), 1280, PAUSED)


@pytest.mark.parametrize("version", [5, 6, 9])
def test_spike2_channels_keep_their_rates_starts_and_pauses(tmp_path, version):
    emg = ("EMG", "mV", 5, [(100, STEPS[:640]), (100 + 5 * 1280, STEPS[640:])])
    force = ("Force", "N", 500, [(400, STEPS[:10])])
    recording = read_recording(write_smr(tmp_path / "a.SMR", [emg, force], version))
    assert_emg(recording, 20000, PAUSED)
    assert (recording.force.rate_hz, recording.force.start_s) == (200, pytest.approx(0.003))


def test_spike2s_events_are_timed_from_the_first_emg_sample(tmp_path):
    marks = [("Stim", 3, 1100, b""), ("Memo", 8, 2100, bytes(4) + b"ramp\0\0\0\0")]
    path = write_smr(tmp_path / "a.smr", [("EMG", "mV", 5, [(100, STEPS)])], marks=marks)
    assert events_of(read_recording(path)) == [(0.01, "", "Stim"), (0.02, "ramp", "Memo")]
    (raw := neo.rawio.Spike2RawIO(str(path))).parse_header()
    assert [raw.get_event_timestamps(0, 0, n)[0].tolist() for n in (0, 1)] == [[1100], [2100]]


def test_spike2_agrees_with_neo(tmp_path):
    path = write_smr(tmp_path / "a.smr", [("EMG", "mV", 5, [(0, STEPS)])])
    signal = neo.io.Spike2IO(str(path)).read_segment().analogsignals[0]
    assert_emg(read_recording(path), 20000, signal.magnitude[:, 0])


@pytest.mark.parametrize("name", ["a.RHD", "a.rhs"])
def test_intan_pauses_become_gaps_and_analogue_inputs_are_not_emg(tmp_path, name):
    recording = read_recording(write_intan(tmp_path / name, STEPS, PAUSED_STAMPS - 77))
    assert_emg(recording, 20000, PAUSED * 0.195)
    assert [channel.kind for channel in recording.channels] == ["emg", "other"]


@pytest.mark.parametrize("names", [("amplifier", "analogin"), ("amp-A-000", "board-ANALOG-IN-1")])
def test_intan_samples_may_lie_beside_their_header(tmp_path, names):
    (tmp_path / "info.rhd").write_bytes(intan_header())
    np.arange(1280, dtype="<i4").tofile(tmp_path / "time.dat")
    for name in names:
        STEPS.tofile(tmp_path / f"{name}.dat")
    assert_emg(read_recording(tmp_path / "info.rhd"), 20000, MV * 0.195)


def write_take(folder, steps, first):
    fast = ("Rhythm", 30000, ["CH1", "ADC1"], np.c_[steps, steps], first + np.arange(len(steps)))
    slow = ("DAQ", 3000, ["Force"], steps[:20], first // 10 + 3 + np.arange(20))
    return write_open_ephys(folder, [fast, slow])


def test_open_ephys_recordings_of_an_experiment_share_one_clock(tmp_path):
    experiment = tmp_path / "day one" / "Record Node 101" / "experiment1"
    structure = write_take(experiment / "recording2", STEPS[:640], 9000)
    write_take(experiment / "recording10", STEPS[640:], 10280)
    for path in (tmp_path / "day one", experiment, structure):
        recording = read_recording(path)
        assert_emg(recording, 30000, PAUSED / 2)
        assert (recording.name, recording.files[0]) == ("day one", structure)
        assert (recording.force.rate_hz, recording.force.start_s) == (3000, pytest.approx(0.001))
    assert_emg(read_recording(structure, variable="recording10"), 30000, MV[640:] / 2)


def test_several_open_ephys_experiments_are_asked_about(tmp_path):
    write_take(tmp_path / "experiment1" / "recording1", STEPS, 0)
    write_take(tmp_path / "experiment2" / "recording1", -STEPS, 0)
    assert asked(tmp_path) == ("variable", ("experiment1", "experiment2"))
    assert_emg(read_recording(tmp_path, variable="experiment2"), 30000, -MV / 2)


def test_a_renamed_open_ephys_folder_keeps_dropped_samples_in_place(tmp_path):
    write_open_ephys(tmp_path / "ramp", [("Rhythm", 30000, ["CH1"], STEPS, PAUSED_STAMPS)])
    assert_emg(read_recording(tmp_path / "ramp"), 30000, PAUSED / 2)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_npz_file_gives_its_rate(tmp_path, save):
    save(tmp_path / "a.npz", emg=np.c_[MV, -MV].T, fs=23437.5, note=np.array([{}]))
    assert_emg(read_recording(tmp_path / "a.npz"), 23437.5, MV, -MV)


def test_pickles_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}] * 99))
    with pytest.raises(MuaptError, match="pickled"):
        read_recording(tmp_path / "a.npy", rate_hz=1e4)


@pytest.mark.parametrize(
    ("layout", "data"),
    [
        ("int16,gain=0.001", np.c_[STEPS, -STEPS].tobytes()),
        ("float32,offset=3,planar,big-endian", b"abc" + np.r_[MV, -MV].astype(">f4").tobytes()),
        ("uint16,zero=4000,gain=1e-3", (np.c_[STEPS, -STEPS] + 4000).tobytes()),
        (
            "int24,big-endian,gain=0.001",
            np.c_[STEPS, -STEPS].astype(">i4").view("u1").reshape(-1, 4)[:, 1:].tobytes(),
        ),
    ],
    ids=["int16", "planar", "uint16", "int24"],
)
def test_raw_samples_follow_their_layout(tmp_path, layout, data):
    path, layout = tmp_path / "a.bin", f"{layout},channels=2"
    path.write_bytes(data)
    assert (asked(path)[0], asked(path, layout=layout)[0]) == ("layout", "rate_hz")
    assert_emg(read_recording(path, layout=layout, rate_hz=1e4), 10000, MV, -MV)


@pytest.mark.parametrize("layout", ["int17", "channels=2", "int16,channels=0", "int16,gain=nan"])
def test_a_wrong_layout_is_explained(tmp_path, layout):
    STEPS.tofile(tmp_path / "a.bin")
    with pytest.raises(MuaptError, match="--layout"):
        read_recording(tmp_path / "a.bin", layout=layout, rate_hz=1e4)


WRITERS = {
    "a.edf": write_edf,
    "a.bdf": write_edf,
    "a.smr": lambda path: write_smr(path, [("EMG", "mV", 5, [(0, STEPS)])]),
    "a.rhd": lambda path: write_intan(path, STEPS, np.arange(1280)),
    "a.wav": lambda path: soundfile.write(path, np.c_[STEPS, -STEPS], 20000),
    "a.npy": lambda path: np.save(path, np.c_[MV, -MV]),
    "a.npz": lambda path: np.savez(path, emg=MV),
    "5.mat": lambda path: savemat(path, {"emg": MV}, do_compression=True),
    "7.mat": lambda path: write_mat_7_3(path, {"emg": MV}),
}


@pytest.fixture(params=WRITERS)
def sample(request, tmp_path):
    WRITERS[request.param](tmp_path / request.param)
    return tmp_path / request.param


def first_channel(path):
    recording = read_with_options(path, ReadOptions(rate_hz=2e4))
    return recording, recording.emg_channels[0]


def test_a_cut_off_file_gives_its_intact_part_or_one_line(sample):
    whole, data = first_channel(sample)[1].read().copy(), sample.read_bytes()
    cut = sample.with_stem("cut")
    cut.write_bytes(data[: len(data) * 3 // 4])
    if sample.suffix in (".mat", ".npz"):
        with pytest.raises(MuaptError, match="cut off"):
            first_channel(cut)
    else:
        recording, channel = first_channel(cut)
        assert warned(recording, "cut off")
        assert 0 < channel.samples < whole.size
        assert_allclose(channel.read(), whole[: channel.samples])


def test_foreign_bytes_and_cut_headers_are_refused_in_one_line(sample):
    for data in (b"<html>" * 500, sample.read_bytes()[:30]):
        sample.write_bytes(data)
        with pytest.raises(MuaptError, match=rf"\A.*{sample.name}.*\.\Z"):
            first_channel(sample)


def test_threads_read_the_same_samples(sample):
    channel = first_channel(sample)[1]
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda start: channel.read(start, start + 10), range(0, 1280, 10)))
    assert_allclose(np.concatenate(parts), channel.read())


def test_a_wav_file_has_a_full_scale_of_one_and_no_unit(tmp_path):
    soundfile.write(tmp_path / "a.WAV", np.c_[STEPS, -STEPS], 44100, format="WAV")
    assert warned(read_recording(tmp_path / "a.WAV"), "--unit")
    assert_emg(read_recording(tmp_path / "a.WAV", unit="V"), 44100, STEPS / 32.768, STEPS / -32.768)


def test_a_long_bdf_is_not_loaded(tmp_path):
    path = write_edf(tmp_path / "a.bdf")
    with path.open("r+b") as file:
        file.seek(236)
        file.write(b"-1      ")
        file.truncate(400_000_000)
    tracemalloc.start()
    recording = read_recording(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert recording.samples > 100_000_000 > peak


def test_edf_annotations_are_events_and_pauses_are_not_stored(tmp_path):
    notes = [edfio.EdfAnnotation(0.25, 0.1, "stimulus µ"), edfio.EdfAnnotation(0.125, None, "go")]
    data = write_edf(path := tmp_path / "a.edf", notes).read_bytes()
    path.write_bytes(data.replace(b"DF+C", b"DF+D").replace(b"+0.5\x14", b"+1.0\x14"))
    recording = read_recording(path)
    assert [event[:2] for event in events_of(recording)] == [(0.125, "go"), (0.25, "stimulus µ")]
    places = recording.emg_channels[0].stored_index(np.array([0, 639, 700, 1280, 1919]))
    assert places.tolist() == [0, 639, 640, 640, 1279]


@pytest.mark.parametrize("stated", [0, 100])
@pytest.mark.parametrize(
    ("container", "subtype", "endian"),
    [
        *(("WAV", subtype, "FILE") for subtype in ("PCM_U8", "PCM_16", "PCM_24", "FLOAT")),
        *(("WAV", "PCM_24", "BIG"), ("RF64", "PCM_16", "FILE"), ("W64", "PCM_32", "FILE")),
    ],
)
def test_a_stale_wav_header_loses_no_sample(tmp_path, container, subtype, endian, stated):
    def written(name, values):
        soundfile.write(tmp_path / name, values, 20000, subtype, endian, container)
        return (tmp_path / name).read_bytes()

    values = np.c_[MV, -MV] / 4
    whole, early = written("whole.wav", values), written("a.wav", values[:stated])
    (tmp_path / "a.wav").write_bytes(early + whole[len(early) :])
    recording = read_recording(tmp_path / "a.wav", unit="mV")
    assert_emg(recording, 20000, *soundfile.read(tmp_path / "whole.wav")[0].T)
    assert warned(recording, "header counts only")
    assert not read_recording(tmp_path / "whole.wav", unit="mV").warnings
    (tmp_path / "a.wav").write_bytes(whole[:-96])
    assert warned(read_recording(tmp_path / "a.wav"), "cut off")


def test_chunks_after_a_wavs_samples_are_no_samples_and_cues_are_events(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", STEPS, 20000)
    cue = b"cue " + struct.pack("<III16xI", 28, 1, 7, 200)
    label = b"LIST" + struct.pack("<I4s4sII4s", 20, b"adtl", b"labl", 8, 7, b"go")
    path.write_bytes(path.read_bytes() + cue + label)
    recording = read_recording(path, unit="mV")
    assert (recording.samples, recording.warnings) == (1280, ())
    assert events_of(recording) == [(0.01, "go", "cues")]


def test_stale_headers_of_other_containers_lose_no_sample(tmp_path):
    data = bytearray(write_edf(edf := tmp_path / "a.edf").read_bytes())
    data[236:244] = b"1".ljust(8)
    edf.write_bytes(data)
    np.save(npy := tmp_path / "a.npy", MV[:100])
    npy.write_bytes(npy.read_bytes() + MV[100:].tobytes())
    for path in (edf, npy):
        recording = read_recording(path, rate_hz=1280)
        assert_emg(recording, 1280, MV)
        assert warned(recording, "header counts only")
    blocks = [(0, STEPS[:640]), (5 * 640, STEPS[640:])]
    data = bytearray(write_smr(smr := tmp_path / "a.smr", [("EMG", "mV", 5, blocks)]).read_bytes())
    data[522:526] = data[518:522]  # the last block is said to be the first
    smr.write_bytes(data)
    assert_emg(read_recording(smr), 20000, MV)


def test_a_second_array_in_an_npy_file_is_no_samples(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        np.save(file, MV)
        np.save(file, MV)
    assert_emg(read_recording(tmp_path / "a.npy", rate_hz=1e4), 10000, MV)


def test_intans_auxiliary_inputs_may_lie_in_the_amplifiers_file(tmp_path):
    (tmp_path / "info.rhd").write_bytes(intan_header(inputs=[("A-AUX1", 1), ("DIN-0", 4)]))
    np.arange(1280, dtype="<i4").tofile(tmp_path / "time.dat")
    np.c_[STEPS, 0 * STEPS].tofile(tmp_path / "amplifier.dat")
    (np.arange(1280) % 4).astype("<u2").tofile(tmp_path / "digitalin.dat")
    recording = read_recording(tmp_path / "amplifier.dat")
    assert_emg(recording, 20000, MV * 0.195)
    _, auxiliary, digital = recording.channels
    assert auxiliary.read()[0] == pytest.approx(32768 * 37.4e-6)
    assert (digital.kind, digital.read(0, 4).tolist()) == ("other", [0, 1, 0, 1])


def test_open_ephys_gives_its_events_volts_for_aux_and_word_of_a_lost_stream(tmp_path):
    stream = ("Rhythm", 30000, ["CH1", "AUX1"], np.c_[STEPS, STEPS], 600 + np.arange(1280))
    described = json.loads((structure := write_open_ephys(tmp_path, [stream])).read_text())
    described["continuous"][0]["channels"][1] |= {"units": "mV", "bit_volts": 0.0000374}
    described["continuous"].append(described["continuous"][0] | {"folder_name": "Gone/"})
    described["events"] = [{"folder_name": "TTL/", "channel_name": "In", "sample_rate": 30000}]
    structure.write_text(json.dumps(described))
    (folder := tmp_path / "events" / "TTL").mkdir(parents=True)
    np.save(folder / "sample_numbers.npy", [900, 950])
    np.save(folder / "states.npy", [2, -2])
    recording = read_recording(tmp_path / "continuous" / "Rhythm" / "continuous.dat")
    assert_emg(recording, 30000, MV / 2)
    assert recording.channels[1].unit == "V"
    assert events_of(recording) == [(0.01, "2", "In")]
    assert warned(recording, "Gone is left out")
