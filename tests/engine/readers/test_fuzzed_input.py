"""Spoilt input gives a clear error or a usable result, never a traceback or a hang."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from fuzz_samples import SAMPLES

from muapt.engine import MuaptError, read_recording
from muapt.engine.readers.annotations.formats import read_annotation
from muapt.tui.preferences_file import read_preferences

CASES = 100


@pytest.mark.parametrize("name", SAMPLES)
def test_spoilt_input_is_read_or_clearly_refused(name):
    child = subprocess.run(
        [sys.executable, Path(__file__).with_name("fuzz_parsers.py"), name, "0", str(CASES)],
        capture_output=True,
        text=True,
        timeout=300,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
    )
    assert child.returncode == 0, child.stdout + child.stderr
    read, refused, _ = map(int, re.findall(r"\d+", child.stdout))
    assert read and refused and read + refused == CASES


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.hea", "a 1 1e-320\na.dat 16\n", "claims a rate"),
        ("a.hea", "a 1 10000\na.dat 16 1e-300\n", "is damaged"),
        ("a.hea", "a 1 10000\n\x1b[2J.dat 16\n", "no file's name"),
        ("a.csv", "time_s,mV\n0,1\n1e-320,2\n2e-320,3\n1,4\n", "rate"),
    ],
)
def test_an_absurd_claim_is_refused(tmp_path, name, text, words):
    (tmp_path / "a.dat").write_bytes(bytes(200))
    (tmp_path / name).write_text(text)
    with pytest.raises(MuaptError, match=words):
        read_recording(tmp_path / name)


def test_a_value_beyond_any_measurement_is_missing(tmp_path):
    (tmp_path / "a.csv").write_text("EMG (V)\n0.5\n1e38\n0.25\n")
    (channel,) = read_recording(tmp_path / "a.csv", rate_hz=10_000).channels
    np.testing.assert_array_equal(channel.read(), [500, np.nan, 250])


def test_a_page_break_between_firings_is_an_empty_line(tmp_path):
    (tmp_path / "a.ann").write_text("0.5 1\n\f\n0.75 2\n")
    assert read_annotation(tmp_path / "a.ann").firings.time_s.tolist() == [0.5, 0.75]


@pytest.mark.parametrize("value", ["9" * 5000, "[" * 5000], ids=["digits", "nesting"])
def test_a_configuration_that_overwhelms_toml_is_refused(tmp_path, monkeypatch, value):
    (tmp_path / "config.toml").write_text(f"colours = {value}")
    monkeypatch.setenv("MUAPT_CONFIG", str(tmp_path / "config.toml"))
    with pytest.raises(MuaptError, match="not valid TOML"):
        read_preferences()
