"""No command writes over a file that it reads, even with --overwrite."""

import os
from pathlib import Path

import numpy as np
import pytest

from muapt.engine import ReadOptions, open_session


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    times_s, noise = np.arange(2000) / 10_000, np.random.default_rng(0).normal(size=2000)
    for name, heading in (("study/e.csv", "time,emg (mV)"), ("f.csv", "time,force (N)")):
        np.savetxt(name, np.c_[times_s, noise], "%.4f", ",", header=heading, comments="")
    Path("study/w.hea").write_text("w 1 10000\nsamples.npz 16 1/mV\n")
    (100 * noise).astype("<i2").tofile("study/samples.npz")
    Path("firings.csv").write_text("time_s,unit\n0.1,1\n")
    Path("x.truth.csv").write_text("0,10\n1,20\n")
    Path("link.csv").symlink_to("study/e.csv")
    os.link("study/e.csv", "hard.html")
    options = ReadOptions.of(force_file="f.csv")
    open_session("study/e.csv", session_path="e.muapt", options=options).close()
    open_session("study/w.hea", session_path="w.muapt").close()
    return {path: path.read_bytes() for path in Path().rglob("*.*")}


@pytest.mark.parametrize(
    "line",
    [
        "batch study/e.csv --table study/e.csv",
        "batch study --table link.csv",
        "batch study --table study/samples.npz",
        "batch study --force-file f.csv --table f.csv",
        "decompose study/w.hea --export study/samples.npz",
        "decompose study/e.csv --force-file f.csv --export f.csv",
        "decompose study/e.csv --annotation firings.csv --export firings.csv",
        "decompose e.muapt --export f.csv",
        "export e.muapt f.csv",
        "analyze e.muapt --csv link.csv",
        "analyze study/w.hea --csv study/samples.npz",
        "report w.muapt e.muapt --html hard.html",
        "simulate x.hea --force-file x.truth.csv",
    ],
)
def test_an_input_is_refused_as_a_target_before_any_work(line, inputs, muapt):
    result = muapt(*line.split(), "--overwrite")
    assert result.code == 1
    assert "is part of the recording, or another input" in result.err
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == inputs
