import json


def test_analyze_gives_the_rms_of_info(muapt, record_path):
    info, analysis = (json.loads(muapt(c, record_path, "--json").out) for c in ("info", "analyze"))
    expected = [each["rms"] for each in info["channels"] if each["kind"] == "emg"]
    assert [round(each["rms"], 9) for each in analysis["channels"]] == [
        round(x, 9) for x in expected
    ]


def test_analyze_plots_in_ascii(muapt, record_path):
    out = muapt("analyze", record_path, "--ascii", "--to", 1).out
    assert out.isascii()
    assert "From 0 to 1 s" in out
    assert "spectrum, dB" in out


def test_the_series_replace_no_file_unasked(muapt, record_path, tmp_path):
    assert muapt("analyze", record_path, "--csv", tmp_path / "a.csv").code == 0
    assert "already exists" in muapt("analyze", record_path, "--csv", tmp_path / "a.csv").err
    refused = muapt("analyze", record_path, "--csv", record_path, "--overwrite")
    assert "part of the recording" in refused.err
