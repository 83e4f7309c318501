"""WFDB records read as the wfdb package reads them, however they were saved."""

import sys

import numpy as np
import pytest
import wfdb

from muapt.engine import MuaptError, read_recording
from muapt.engine.conditioning.faults import find_faults

STEPS = np.random.default_rng(0).integers(-100, 100, (600, 9))
HEADER = "rec 2 23437.5 600\nrec.dat 16 0.5/µV 16 0 0 0 0 biceps\nrec.dat 16 2/N 16 0 0 0 0 grip\n"


def write(folder, header=HEADER, data=None):
    (folder / "rec.dat").write_bytes(STEPS[:, :2].astype("<i2").tobytes() if data is None else data)
    (folder / "rec.hea").write_bytes(header.encode() if isinstance(header, str) else header)
    return folder / "rec.hea"


def write_channels(folder, *channels):
    lines = [f"rec.dat 16 100/{unit} 16 0 0 0 0 {name}" for name, unit in channels]
    header = "\n".join([f"rec {len(lines)} 10000", *lines])
    return write(folder, header, STEPS[:, : len(lines)].astype("<i2").tobytes())


def assert_agrees_with_wfdb(header, millivolts=1.0):
    oracle = wfdb.rdrecord(str(header.with_suffix("")), smooth_frames=False)
    channels = read_recording(header).channels
    for channel, values, per_frame in zip(
        channels, oracle.e_p_signal, oracle.samps_per_frame, strict=True
    ):
        assert channel.rate_hz == oracle.fs * per_frame
        np.testing.assert_allclose(channel.read(), values * millivolts, rtol=1e-6)
        np.testing.assert_array_equal(channel.read(7, 20), channel.read()[7:20])


def assert_is_the_clean_record(recording):
    assert recording.rate_hz == 23437.5
    assert [(c.name, c.kind) for c in recording.channels] == [("biceps", "emg"), ("grip", "force")]
    np.testing.assert_allclose(recording.read_emg()[0], STEPS[:, 0] * 0.002, rtol=1e-6)
    np.testing.assert_allclose(recording.force.read(), STEPS[:, 1] / 2)


@pytest.mark.parametrize("count", [1, 9])
@pytest.mark.parametrize("format_", ["16", "24", "32", "80", "212", "516"])
def test_what_wfdb_writes_reads_the_same(tmp_path, format_, count):
    count = min(count, 8) if format_ == "516" else count  # FLAC holds eight channels
    wfdb.wrsamp(
        "rec",
        fs=23437.5,
        units=["mV"] * count,
        sig_name=[f"needle{n}" for n in range(count)],
        d_signal=STEPS[:, :count],
        fmt=[format_] * count,
        adc_gain=[37.5] * count,
        baseline=[11] * count,
        write_dir=str(tmp_path),
    )
    assert_agrees_with_wfdb(tmp_path / "rec.hea")
    assert read_recording(tmp_path / "rec.hea").warnings == ()  # so its checksums hold


@pytest.mark.parametrize(
    ("lines", "data"),
    [
        (["61 500/mV"], STEPS[:, 0].astype(">i2").tobytes()),
        (["160 500/mV"], (STEPS[:, 0] + 32768).astype("<u2").tobytes()),
        (["16+20 500/mV"], b"x" * 20 + STEPS[:, 0].astype("<i2").tobytes()),
        (["16 500/mV 12 40"], STEPS[:, 0].astype("<i2").tobytes()),
        (["16x3 500/mV", "16 5/N"], STEPS[:, :4].astype("<i2").tobytes()),
        (["16 500/mV"], np.where(STEPS[:, 0] > 90, -32768, STEPS[:, 0]).astype("<i2").tobytes()),
    ],
    ids=["big-endian", "unsigned", "offset", "zero", "two rates", "missing samples"],
)
def test_layouts_read_as_wfdb_reads_them(tmp_path, lines, data):
    header = f"rec {len(lines)} 1000 600\n" + "".join(f"rec.dat {line}\n" for line in lines)
    assert_agrees_with_wfdb(write(tmp_path, header, data))


@pytest.mark.parametrize(
    ("name", "millivolts"),
    [
        ("emglab/R00108", 1),
        ("emglab/N2001A01BB01", 1e-3),
        ("physionet/emg_healthy", 1),
        ("physionet/emg_myopathy", 1),
        ("physionet/emg_neuropathy", 1),
    ],
)
def test_public_records_read_as_wfdb_reads_them(shared, name, millivolts):
    assert_agrees_with_wfdb(shared / "data" / f"{name}.hea", millivolts)


@pytest.mark.parametrize("name", ["rec.hea", "rec.dat", "rec"])
def test_a_record_opens_by_any_of_its_names(tmp_path, name):
    write(tmp_path)
    assert_is_the_clean_record(read_recording(tmp_path / name))


def test_a_data_file_finds_a_header_of_another_name(tmp_path):
    write(tmp_path).rename(tmp_path / "OTHER.HEA")
    assert_is_the_clean_record(read_recording(tmp_path / "rec.dat"))


def test_a_renamed_pair_is_read_with_a_warning(tmp_path):
    write(tmp_path).rename(tmp_path / "left arm.hea")
    (tmp_path / "rec.dat").rename(tmp_path / "left arm.dat")
    recording = read_recording(tmp_path / "left arm.hea")
    assert_is_the_clean_record(recording)
    assert "left arm.dat is read in its place" in recording.warnings[0]


SAVED_FORMS = {
    **{code: HEADER.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "mac roman": HEADER.encode("mac-roman"),
    "CR": HEADER.replace("\n", "\r"),
    "CRLF": HEADER.replace("\n", "\r\n"),
    "tabs": HEADER.replace(" ", "\t"),
    "no-break spaces": HEADER.replace(" ", "\xa0"),
    "padding": "\n# a note\n" + HEADER.replace("\n", "  \n\n  "),
    "no last line end": HEADER.rstrip(),
    "end-of-file mark": HEADER + "\x1a",
    "no length": HEADER.replace(" 600", ""),
    "date": HEADER.replace(" 600", " 600 12:30:00 22/01/1987"),
    "capitals": HEADER.replace("rec.dat", "REC.DAT").replace("µV", "UV"),
}


SAVED_FORMS["exponent"] = HEADER.replace("0.5/µV", "5E2 /mV")
SAVED_FORMS["null signal"] = HEADER.replace("rec 2", "rec 3") + "~ 0 1/N 16 0 0 0 0 unused\n"


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_header_reads_the_same_however_it_was_saved(tmp_path, form):
    assert_is_the_clean_record(read_recording(write(tmp_path, SAVED_FORMS[form])))


@pytest.mark.parametrize(
    "header", [HEADER, HEADER.replace("600", "0").replace("rec.dat", "REC.DAT")]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_packed_record_reads_by_the_same_rules(tmp_path, header, encoding):
    data = STEPS[:, :2].astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes()
    path = write(
        tmp_path, header.replace("T 16", "T 24").replace("t 16", "t 24").encode(encoding), data
    )
    assert_is_the_clean_record(read_recording(path))


def test_segments_keep_their_gaps_and_come_to_one_unit(tmp_path):
    write(tmp_path)
    (tmp_path / "other.hea").write_text(HEADER.replace("0.5/µV", "500/mV"))
    (tmp_path / "all.hea").write_text("all/4 2 23437.5\nlayout 0\nrec 600\n~ 50\nother 600\n")
    (emg,) = read_recording(tmp_path / "all.hea").emg_channels
    part = STEPS[:, 0] * 0.002
    np.testing.assert_allclose(emg.read(), np.r_[part, np.full(50, np.nan), part], rtol=1e-6)
    assert emg.stored_index(np.array([650])) == 600


def test_a_wrong_checksum_and_samples_beyond_the_length_are_told_of(tmp_path):
    def warnings(checksum, frames=600):
        header = f"rec 1 1000 {frames}\nrec.dat 16 100/mV 16 0 0 {checksum} 0 EMG\n"
        return read_recording(write(tmp_path, header, STEPS[:, 0].astype("<i2").tobytes())).warnings

    total = STEPS[:, 0].sum()
    assert warnings(total) == warnings(total + 65536) == warnings(0, frames=595) == ()
    assert "checksum" in warnings(total + 1)[0]
    assert "holds 600 samples, and only the 300" in warnings(0, frames=300)[0]


def test_the_lowest_step_is_clipped_beside_a_large_potential_and_else_missing(tmp_path):
    steps = STEPS[:, 0].copy()
    steps[99:106] = -20000, *[-32768] * 5, -15000
    steps[:3] = steps[300:310] = -32768
    header = "rec 1 10000\nrec.dat 16 10000/mV\n"
    recording = read_recording(write(tmp_path, header, steps.astype("<i2").tobytes()))
    (emg,) = recording.channels
    assert emg.read(101, 103).tolist() == [pytest.approx(-3.2768)] * 2
    assert np.flatnonzero(np.isnan(emg.read())).tolist() == [0, 1, 2, *range(300, 310)]
    places_s = {fault.kind: fault.places_s for fault in find_faults(recording)}
    assert places_s == {"missing": ((0, 0.0003), (0.03, 0.031)), "clipped": ((0.01, 0.0105),)}


@pytest.mark.parametrize(
    ("channel", "kind"),
    [
        (("Force", "V"), "force"),
        (("torque_1", "mV"), "force"),
        (("aux", "N"), "force"),
        (("aux", "%MVC"), "force"),
        (("trigger", "V"), "other"),
        (("knee", "deg"), "other"),
        (("CO2", "%"), "other"),
        (("humidity", "%"), "other"),
        (("Airflow", "mV"), "other"),
        (("Force target", "V"), "other"),
        (("EMG RMS", "mV"), "other"),
        (("EMG at low force", "uV"), "emg"),
    ],
)
def test_a_channel_is_known_by_its_name_or_unit(tmp_path, channel, kind):
    recording = read_recording(write_channels(tmp_path, channel, ("needle", "mV")))
    assert [c.kind for c in recording.channels] == [kind, "emg"]


def test_options_overrule_the_header(tmp_path):
    header = write_channels(tmp_path, ("a", "mV"), ("b", "mV"), ("c", "mV"))
    recording = read_recording(header, rate_hz=2500.5, channels="B", force=3, unit="uV")
    assert [c.kind for c in recording.channels] == ["other", "emg", "force"]
    assert recording.rate_hz == 2500.5
    np.testing.assert_allclose(recording.read_emg()[0], STEPS[:, 1] / 1e5, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate_hz": 0}, "--rate"),
        ({"rate_hz": float("nan")}, "--rate"),
        ({"unit": "kg"}, "--unit"),
        ({"channels": "3"}, r"no channel '3'.*1 \(biceps\), 2 \(grip\)"),
        ({"channels": "1", "force": "biceps"}, "both name"),
    ],
)
def test_a_bad_option_is_named(tmp_path, options, message):
    with pytest.raises(MuaptError, match=message):
        read_recording(write(tmp_path), **options)


FAULTS = {
    "empty header": ({"header": ""}, "rec.hea is empty"),
    "empty data": ({"data": b""}, "rec.dat is empty"),
    "short data": ({"data": bytes(400)}, "holds 100 of the 600 samples"),
    "half a sample": ({"header": HEADER.replace(" 600", ""), "data": bytes(401)}, "cut off"),
    "short header": (
        {"header": HEADER[: HEADER.rindex("rec.dat")]},
        "describes 1 of its 2 signals",
    ),
    "prose": ({"header": "Dear colleague,\nhere it is."}, "not a WFDB header"),
    "binary": ({"header": np.random.default_rng(1).bytes(4000)}, "not a WFDB header"),
    "no rate": ({"header": HEADER.replace(" 23437.5 600", "")}, "--rate"),
    "unknown format": ({"header": HEADER.replace("dat 16", "dat 17")}, "format 17"),
    "damaged line": ({"header": HEADER.replace("0.5/", "x/")}, "Line 2"),
    "absurd claim": ({"header": "rec 99999999 1000\n"}, "claims 99999999 signals"),
    "no data": ({"header": HEADER.replace("rec.dat", "gone.bin")}, "needs the data file gone.bin"),
    "short packed data": ({"header": "rec 1 1000 9000\nrec.dat 212 200/mV\n"}, "cut off"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_record_is_refused_in_one_line(tmp_path, fault):
    files, message = FAULTS[fault]
    with pytest.raises(MuaptError, match=message) as raised:
        read_recording(write(tmp_path, **files))
    assert str(raised.value).isprintable()


@pytest.mark.parametrize(
    ("name", "message"),
    [("gone.hea", "does not exist"), ("paper.pdf", "not a recording"), (".", "is a folder")],
)
def test_what_is_no_record_is_refused(tmp_path, name, message):
    (tmp_path / "paper.pdf").write_bytes(b"%PDF-1.7")
    with pytest.raises(MuaptError, match=message):
        read_recording(tmp_path / name)


def test_a_packed_format_names_the_missing_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "wfdb", None)
    with pytest.raises(MuaptError, match=r"muapt\[wfdb\]"):
        read_recording(write(tmp_path, "rec 1 1000 100\nrec.dat 212 200/mV\n"))
