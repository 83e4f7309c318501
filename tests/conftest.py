"""Fixtures that tests in every folder share."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from muapt.engine.readers import read_recording
from muapt.engine.simulation import Scenario, simulate, write_wfdb
from muapt.tui.commands import run

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(autouse=True)
def sessions_folder(tmp_path_factory, monkeypatch):
    """Each test has its own default folder for sessions, which child processes inherit."""
    folder = tmp_path_factory.mktemp("sessions")
    monkeypatch.setenv("MUAPT_SESSIONS", str(folder))
    monkeypatch.setenv("MUAPT_CONFIG", os.devnull)  # nor does it read the user's configuration
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of public recordings and scorers beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("there is no ../shared folder with public recordings")
    return SHARED


@pytest.fixture(scope="session")
def simulation():
    """Three clear units on two channels, for four seconds, with force and the true `trains`."""
    return simulate(
        Scenario(duration_s=4, rate_hz=10_000, channels=2, units=3, background_units=5), "small"
    )


@pytest.fixture
def record_path(simulation, tmp_path):
    """The header of `simulation` on disk. It is the test's own copy, to move or to damage."""
    header = tmp_path / "small.hea"
    write_wfdb(simulation.recording, header)
    return header


@pytest.fixture
def muapt(capsys):
    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ended.value.code, out=out, err=err)

    return call


@pytest.fixture
def muapt_process():
    """The words that start muapt. It heeds SIGINT even if pytest is a background job."""
    heed = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    return [sys.executable, "-c", f"{heed}; from muapt.tui.commands import main; main()"]


@pytest.fixture
def recording(record_path):
    return read_recording(record_path)
