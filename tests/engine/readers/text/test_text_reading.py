"""Delimited text, as people and programs save it."""

import re

import numpy as np
import pytest

from muapt.engine import MuaptError, read_recording
from muapt.engine.model import MissingOptionError
from muapt.engine.readers.annotations.formats import read_annotation

EMG_MV = np.random.default_rng(5).normal(0, 0.4, 600).round(4)


def rows(form, rate_hz=4000, first=0, values=EMG_MV):
    return "".join(
        form.format(i=i, s=i / rate_hz, ms=i / rate_hz * 1e3, mv=mv, uv=mv * 1e3) + "\n"
        for i, mv in enumerate(values, first)
    )


def commas(text):
    return text.replace(".", ",")


def labchart(unit, form, first=0, values=EMG_MV):
    head = "Interval=\t0.25 ms\nExcelDateTime=\t4.3e+04\t1/2/2019 10:00:00\nChannelTitle=\tEMG\n"
    return f"{head}{unit}\n{rows(form, first=first, values=values)}"


CLEAN = "time_s,EMG (mV)\n" + rows("{s},{mv}")
MICRO = "Time [ms];EMG [µV]\n" + commas(rows("{ms:.2f};{uv:.1f}"))
FORMS = {
    "clean": CLEAN,
    "cr": CLEAN.replace("\n", "\r"),
    "empty rows": CLEAN.replace("\n", ",\r\n,,\r\n\r\n"),
    "excel": "sep=;\n" + MICRO,
    "unit row": "Subject 12, 2024\n\nTIME\tEMG\nMS\tUV\n" + rows("{ms:.2f}\t{uv:.1f}"),
    "quoted": '"t (s)","emg_mv"\n' + rows('"{s}";"{mv}"').replace(".", ",").replace(";", ","),
    "blanks": "# by me\n# Time (s)  EMG (mV)\n" + rows("  {s:.7e}   {mv:.7e}") + "# end\n",
    "wide brackets": CLEAN.replace("(mV)", "（mV）"),
    "accounting": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "minus": CLEAN.replace("-", "−"),
    "pandas": ",time,EMG/mV,note\n" + rows("{i},{s},{mv},ok"),
    "index": "Sampling rate: 4 kHz\nSample,EMG (mV)\n" + rows("{i},{mv}", first=1),
    "one column": "Fs = 4,000 Hz\nEMG (mV)\n" + commas(rows("{mv}")),
    "clock": "Time,EMG (mV)\n" + rows("2024-03-01 14:03:{s:08.5f},{mv}"),
    "thousands": "Time (s)\tEMG (uV)\n" + rows("{s}\t{uv:,.1f}"),
    "rounded": "Time (s)|EMG (mV)\n" + rows("{s:.4f}|{mv}"),
    "labchart": labchart("Range=\t2.000 mV", "{s}\t{mv}").replace("\n0.1\t", "\t#* go\n0.1\t"),
    "labchart, no time": labchart("UnitName=\tµV", "{uv:.1f}"),
}


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8", name="a.csv", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_recording(tmp_path / name, **options)

    return call


def assert_emg(recording, expected=EMG_MV, rate_hz=4000):
    (channel,) = recording.emg_channels
    assert channel.rate_hz == rate_hz
    np.testing.assert_allclose(channel.read(), expected, atol=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_result(read, form, encoding):
    recording = read(FORMS[form], encoding, "a.dat")
    assert_emg(recording)
    assert ([c.name.upper() for c in recording.channels], recording.warnings) == (["EMG"], ())


@pytest.mark.parametrize("page", ["cp1252", "mac_roman", "cp850", "cp932", "gbk", "euc_kr"])
def test_microvolts_are_known_in_any_code_page(read, page):
    sign = "µ" if page in ("cp1252", "mac_roman", "cp850") else "μ"
    assert_emg(read(MICRO.replace("µ", sign), page))


@pytest.mark.parametrize("rate_hz", [2048, 23437.5, 30000, 44100])
@pytest.mark.parametrize("form", [".3f", ".4f", ".6f", "g"])
def test_rounded_times_give_the_exact_rate(read, rate_hz, form):
    values = np.resize(EMG_MV, 30000)
    recording = read("s,mV\n" + rows(f"{{s:{form}}},{{mv}}", rate_hz, 1, values))
    assert_emg(recording, values, rate_hz)
    assert not recording.warnings


def test_damage_and_gaps_are_reported_and_shift_nothing(read):
    lines = CLEAN.splitlines()
    lines[1], lines[100], lines[200] = "0.0,1x", "garbage", "9.9,1"
    lines[400:410] = [lines[0], lines[399]]
    recording = read("\n".join([*lines, "Total"]))
    expected = EMG_MV.copy()
    expected[[0, 99, 199, *range(399, 409)]] = np.nan
    assert_emg(recording, expected)
    for place in ("lines 2, 101", "line 201", "line 402", "line 403", "line 594"):
        assert place in " ".join(recording.warnings)


@pytest.mark.parametrize(
    ("text", "option", "answer"),
    [
        ("EMG (mV)\n" + rows("{mv}"), "rate_hz", 4000),
        ("n,EMG (mV)\n" + rows("{i},{mv}"), "rate_hz", 4000),
        ("time,EMG (mV)\n" + rows("{ms},{mv}"), "time_unit", "ms"),
    ],
    ids=["no time", "index", "no time unit"],
)
def test_what_the_file_does_not_say_is_asked(read, text, option, answer):
    with pytest.raises(MissingOptionError) as caught:
        read(text)
    assert caught.value.option == option
    assert_emg(read(text, **{option: answer}))


@pytest.mark.parametrize("cell", ["", "#VALUE!", "about 0.0"])
def test_a_spoilt_first_time_keeps_its_place_and_the_header(read, cell):
    recording = read(CLEAN.replace("\n0.0,", f"\n{cell},"))
    assert_emg(recording, [np.nan, *EMG_MV[1:]])
    assert recording.channels[0].name == "EMG"


def test_firings_are_found_below_a_title_and_a_row_of_units(tmp_path):
    (tmp_path / "a.csv").write_text("Subject 3\n\nTime (s)|Unit\ns|-\n1,234.5|2\n")
    assert read_annotation(tmp_path / "a.csv").firings.time_s.tolist() == [1234.5]


def test_a_comma_before_three_digits_is_asked_about(read):
    text = "uV\tuV\n1,234\t5\n-2,500\t7\n"
    with pytest.raises(MissingOptionError, match="--decimal"):
        read(text, rate_hz=4000)
    for decimal, expected in ((".", 1.234), (",", 0.001234)):
        assert read(text, rate_hz=4000, decimal=decimal).read_emg()[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("first", [0, 300])
def test_labcharts_blocks_are_joined_in_one_unit(read, first):
    text = labchart("UnitName=\tmV", "{s}\t{mv}", values=EMG_MV[:300])
    later = labchart("UnitName=\tµV", "{s}\t{uv:.1f}", first, EMG_MV[300:])
    recording = read(text + later)
    assert_emg(recording)
    assert "2 blocks" in " ".join(recording.warnings)
    with pytest.raises(MuaptError, match="changes its rate"):
        read(text + later.replace("0.25 ms", "0.5 ms"))


def test_a_sparse_column_keeps_its_own_rate(read):
    body = [f"{i / 4000},{mv},{'' if i % 10 else i}" for i, mv in enumerate(EMG_MV)]
    recording = read("\n".join(['"Time","1 EMG","2 Force"', *body]), unit="mV")
    assert_emg(recording)
    assert (recording.force.rate_hz, recording.force.read()[3]) == (400, 30)


def test_spike2s_channels_keep_their_rates_and_gaps(read):
    recording = read(
        '"INFORMATION"\n"a.smr"\n""\n\n"SUMMARY"\n"1"\t"Waveform"\t"EMG"\t"uV"\t4000\n\n'
        '"CHANNEL"\t"1"\n"Waveform"\n"No comment"\n"EMG"\n"uV"\n4000\n"START"\t1.0\t0.00025\n'
        + rows("{uv:.1f}", values=EMG_MV[:300])
        + '"GAP"\t1.1\n'
        + rows("{uv:.1f}", values=EMG_MV[400:])
        + '\n"CHANNEL"\t"2"\n"Evt+"\n""\n"Trig"\n\n1.01\n\n'
        '"CHANNEL"\t"3"\n"Waveform"\n""\n"Grip"\n"N"\n200\n"START"\t1.5\t0.005\n1\n2\n3\n'
    )
    assert_emg(recording, np.where(np.arange(600) // 100 == 3, np.nan, EMG_MV))
    force = recording.force
    assert (force.rate_hz, force.start_s, force.read().tolist()) == (200, 0.5, [1, 2, 3])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Dear all,\nsee you at 5pm.\n", "no rows of numbers"),
        ("1," * (1 << 20), "row for each sample"),
        (CLEAN + "1e9,0\n", "limit"),
        (CLEAN + "x,y\n" * 2000, "Most of"),
    ],
    ids=["prose", "one line", "vast gap", "mostly damage"],
)
def test_what_is_no_table_is_refused(read, text, words):
    with pytest.raises(MuaptError, match=words):
        read(text)


def test_physionets_text_matches_its_wfdb_twin(shared):
    text = read_recording(shared / "data/physionet/emg_healthy.txt", unit="mV")
    expected = read_recording(shared / "data/physionet/emg_healthy.hea").channels[0].read()
    expected[[638, 41463]] = np.nan
    assert_emg(text, expected)
    assert "lines 639, 41464" in text.warnings[0]


def test_a_real_file_with_no_header_and_cr_line_ends_reads(shared):
    recording = read_recording(shared / "data/formats/no-header-cr.csv", unit="mV")
    assert (recording.rate_hz, recording.samples, len(recording.channels)) == (2000, 4000, 4)
